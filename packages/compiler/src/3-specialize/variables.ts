// Variables, and the closures that capture them.

import { SERIAL, type Shape, isFunction } from "../forms/shapes.js";
import { Value } from "../forms/steps.js";
import type { Fn, Of, Variable } from "../forms/tree.js";
import { Bit, typeOfConstant } from "../forms/types.js";
import { NO_VALUE, UNDEFINED_VALUE } from "./builder.js";
import { callLibrary } from "./calls.js";
import { make } from "./objects.js";
import type { Run } from "./run.js";

/** Whether nothing is ever stored for a variable, since its value is known. */
function isFixed(variable: Variable): boolean {
  return variable.constant !== undefined || variable.class !== undefined || variable.fn?.isUnique === true;
}

function cellOf(run: Run, variable: Variable): Value[] {
  return variable.storage === "cell" ? [run.known?.values.get(variable) ?? NO_VALUE] : [];
}

function load(run: Run, variable: Variable): Value {
  if (variable.storage === "local") return run.known?.values.get(variable) ?? UNDEFINED_VALUE;
  const slot = run.world.slotOf(variable);
  return run.emit({ op: "load", variable, slot, place: run.userPlace }, cellOf(run, variable), run.read(slot));
}

export function store(run: Run, variable: Variable, value: Value, isAssignment: boolean = false): void {
  if (variable.storage === "local") return void run.known?.values.set(variable, value);
  const slot = run.world.slotOf(variable);
  slot.add(run.typeOf(value));
  run.emit({ op: "store", variable, slot, isAssignment, place: run.userPlace }, [...cellOf(run, variable), value]);
}

/** The same value under a new name, so that pass 4 can say where a variable has shared it. */
export function alias(run: Run, value: Value): Value {
  const type = run.typeOf(value);
  if (run.isLibrary || type.shapes.every(isFunction)) return value;
  const result = run.emit({ op: "alias", place: run.place }, [value], type);
  run.noteSame(result, value);
  return result;
}

/** Throws if the variable's declaration has not run yet. */
export function checkReady(run: Run, { variable, use }: Of<"get" | "set">): void {
  if (use) run.place = use.place;
  if (!use?.isChecked || !variable.ready) return;
  // A global's memory starts as zeros.
  run.world.slotOf(variable.ready).add(typeOfConstant(false));
  run.either(
    load(run, variable.ready),
    () => UNDEFINED_VALUE,
    () => callLibrary(run, "failToBeReady", Value.of(variable.name)),
  );
}

export function capturesOf(run: Run, fn: Fn): Value[] {
  return fn.captures.map((variable) => run.known?.values.get(variable) ?? UNDEFINED_VALUE);
}

/** A number that no other closure has, if the program compares closures of this function. */
export function serialOf(run: Run, fn: Fn): Value {
  const { slot } = run.world.closureShape(fn, run.instance).field(SERIAL) ?? {};
  return slot && run.read(slot).bits & Bit.Float ? run.primitive("nextSerial", []) : UNDEFINED_VALUE;
}

export function evaluateClosure(run: Run, fn: Fn, serial: Value = serialOf(run, fn)): Value {
  return make(run, run.world.closureShape(fn, run.instance), [...capturesOf(run, fn), serial]);
}

/** The value of a variable, for code that does not pass it on. */
export function peek(run: Run, variable: Variable): Value {
  if (variable.constant) return Value.of(variable.constant.value);
  if (variable.class) return make(run, run.world.classShape(variable.class), []);
  if (variable.fn)
    return evaluateClosure(run, variable.fn, variable.fn.isUnique ? UNDEFINED_VALUE : load(run, variable));
  return load(run, variable);
}

export function evaluateGet(run: Run, get: Of<"get">): Value {
  checkReady(run, get);
  const value = peek(run, get.variable);
  return get.variable.isWritten ? alias(run, value) : value;
}

export function evaluateSet(run: Run, set: Of<"set">): Value {
  const { variable, use } = set;
  const value = run.evaluate(set.value);
  run.place = set.place ?? run.place;
  checkReady(run, set);
  if (!isFixed(variable))
    store(run, variable, variable.isWritten && variable.name !== "this" ? alias(run, value) : value, use !== undefined);
  if (!use && variable.ready) store(run, variable.ready, Value.of(true));
  return value;
}

function enter(run: Run, variable: Variable): void {
  if (variable.storage === "cell") {
    const shape: Shape = run.world.cellShape(variable);
    const cell = run.emit({ op: "cell", variable, slot: run.world.slotOf(variable) }, [], shape.type);
    run.known?.values.set(variable, cell);
  } else if (variable.ready && variable.storage === "local") {
    run.known?.values.set(variable, NO_VALUE);
  }
  if (!variable.ready || variable.storage === "global") return;
  enter(run, variable.ready);
  store(run, variable.ready, Value.of(false));
}

export function evaluateScope(run: Run, { variables, body }: Of<"scope">): Value {
  for (const variable of variables) enter(run, variable);
  const value = run.evaluate(body);
  for (const variable of variables) run.known?.values.delete(variable);
  return value;
}
