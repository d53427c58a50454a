// Calls. Every call is direct: one of a closure first chooses by its shape, and passes what that has captured as further arguments.

import { type Shape, isArray, isFunction, isObject } from "../forms/shapes.js";
import { Value } from "../forms/steps.js";
import type { Argument, Class, Fn, Of } from "../forms/tree.js";
import { ANYTHING, Bit, type Type, groupShapes, isOnly, select } from "../forms/types.js";
import { appendAll, elementOf, lengthOf, makeArray, tupleFieldsOf } from "./arrays.js";
import { NO_VALUE, UNDEFINED_VALUE } from "./builder.js";
import { KINDS } from "./conditions.js";
import { make, readField } from "./objects.js";
import { operate } from "./operators.js";
import { type Run, UNKNOWN_VALUE } from "./run.js";
import { capturesOf, checkReady } from "./variables.js";

/** A callee is analyzed at once, so that its caller can go on with the result, unless analyses are nested so deeply already. */
const MAX_DEPTH = 120;
const DEPTH_OF_CALL = 4;

export interface Arguments {
  readonly values: readonly Value[];
  /** After a spread, an array of all the others. */
  readonly rest?: Value;
}

export function evaluateArguments(run: Run, args: readonly Argument[]): Arguments {
  const values: Value[] = [];
  let rest: Value | undefined;
  for (const argument of args) {
    const value = run.evaluate(argument.value);
    const parts = argument.isSpread ? tupleFieldsOf(run, value) : [value];
    if (run.hasUnknown([value])) values.push(value);
    else if (parts && !rest) values.push(...parts);
    else
      rest = appendAll(
        run,
        rest ?? makeArray(run, run.world.arrayShape(`spread ${run.instance.id} ${run.world.numberOf(args)}`), []),
        parts ?? value,
      );
  }
  return { values, rest };
}

/** The arguments from an index on, as a new array. */
export function arrayOfArguments(run: Run, shape: Shape, { values, rest }: Arguments, from: number = 0): Value {
  const array = makeArray(run, shape, values.slice(from));
  if (!rest) return array;
  return appendAll(
    run,
    array,
    from > values.length ? callLibrary(run, "elementsFrom", rest, Value.of(from - values.length)) : rest,
  );
}

function counted(run: Run, { values, rest }: Arguments): Arguments {
  const count = Value.of(values.length);
  return { values: [rest ? operate(run, "+", count, lengthOf(run, rest)) : count, ...values], rest };
}

function parametersOf(run: Run, fn: Fn, given: Arguments): Value[] {
  const args = fn.tags.has("counted") ? counted(run, given) : given;
  const { values, rest } = args;
  return fn.parameters.map((_, i) => {
    if (!fn.hasRest || i < fn.parameters.length - 1)
      return values[i] ?? (rest ? elementOf(run, rest, Value.of(i - values.length)) : UNDEFINED_VALUE);
    // A constructor that only passes its arguments on keeps the type of each.
    const tupleLength = fn.tags.has("forwards") && !rest ? values.length : undefined;
    const site = `rest ${run.world.numberOf(fn)} ${fn.tags.has("clone") ? run.site : ""}`;
    return arrayOfArguments(run, run.world.arrayShape(site, tupleLength), args, i);
  });
}

/**
 * Sums up an argument's type. Calls with equal summaries share a copy of the function. Integers and floats count as the same, and null
 * beside an object is ignored.
 */
function kindOf({ bits, shapes }: Type, fn: Fn, isRecursive: boolean): string {
  const { isLibrary } = fn.place.source;
  const coarse = [Bit.Number, Bit.String, Bit.Boolean].reduce(
    (all, kind) => (bits & kind ? all | kind : all),
    isLibrary ? bits & Bit.Nullish : 0,
  );
  const isExact = shapes.length === 1 && !isRecursive && (isLibrary || fn.size < 160);
  const nameOf = (shape: Shape): string | number => {
    if (isExact || (!isObject(shape) && !isArray(shape))) return shape.id;
    return isObject(shape) ? "object" : isOnly(shape.element.type, Bit.Number | Bit.Hole) ? "numbers" : "array";
  };
  const named = [...new Set(shapes.map(nameOf))].sort();
  return `${coarse}:${named.length > 4 ? "many" : named.join("+")}`;
}

interface Callee {
  readonly fn: Fn;
  readonly self?: Value;
  readonly captures?: readonly Value[];
  readonly isNew?: boolean;
}

export function callFunction(
  run: Run,
  { fn, self = UNDEFINED_VALUE, captures = [], isNew }: Callee,
  args: Arguments,
): Value {
  const { world } = run;
  if (fn.place.source.isLibrary && run.hasUnknown([self, ...args.values])) return UNKNOWN_VALUE;
  const values = [...(fn.self ? [self] : []), ...parametersOf(run, fn, args), ...captures];
  if (run.isDead) return NO_VALUE;
  const types = values.map((value) => run.typeOf(value));
  const isCloned = fn.tags.has("clone");
  const family = isCloned ? run.site : fn.kind === "constructor" ? String(types[0].shapes[0]?.id) : "";
  // A copy may make arrays and closures of its own, and pass them to its function. Each would get a further copy, without end.
  const earlier = run.instance.lineage.filter((one) => one.fn === fn && one.family === family);
  const kinds =
    isCloned || fn.tags.has("shared") ? "" : types.map((type) => kindOf(type, fn, earlier.length > 0)).join();
  const target = world.instanceOf(
    fn,
    family,
    kinds,
    run.userPlace ?? run.instance.caller,
    run.instance,
    earlier[1] && earlier[0],
  );
  target.slots.forEach((slot, i) => slot.add(types[i]));
  const outer = world.depth;
  world.depth += run.depth + DEPTH_OF_CALL;
  while (world.pending.has(target) && !target.isActive && world.depth < MAX_DEPTH) world.analyze(world, target);
  world.depth = outer;
  return run.emit(
    { op: "call", target, isNew, place: run.userPlace, blocks: run.onThrow() },
    values,
    run.read(target.result),
  );
}

export function callLibrary(run: Run, name: string, ...values: Value[]): Value {
  return callFunction(run, { fn: run.world.libraryFunction(name) }, { values });
}

export function failWithTypeError(run: Run, message: string): Value {
  return callLibrary(run, "failWithTypeError", Value.of(message));
}

function construct(run: Run, of: Class, args: Arguments): Value {
  const self = make(run, run.world.objectShape(of, []), []);
  return callFunction(run, { fn: of.construct, self, isNew: true }, args);
}

/** A built-in class says by a static method what it does when it is called. An error's class makes an error. */
function callClass(run: Run, of: Class, args: Arguments, name: string): Value {
  const member = of.isLibrary ? of.statics.get("(call)") : undefined;
  if (member && "fn" in member) return callFunction(run, member, args);
  if (of.isLibrary && of.name.endsWith("Error")) return construct(run, of, args);
  if (of.isLibrary && typeof globalThis[of.name as "Date"] === "function")
    return run.refuse(`${of.name}(…) is not supported. Use a literal.`);
  return failWithTypeError(run, `${name} cannot be called without new`);
}

/** @param name How an error names the callee. */
export function callValue(run: Run, callee: Value, self: Value | undefined, args: Arguments, name: string): Value {
  if (run.hasUnknown([callee])) return UNKNOWN_VALUE;
  const type = run.typeOf(callee);
  const call = (shape: Shape): Value => {
    if (!shape.fn) return callClass(run, shape.class as Class, args, name);
    const { fn } = shape;
    const proceed = (): Value =>
      callFunction(run, { fn, self, captures: fn.captures.map((_, i) => readField(run, callee, String(i))) }, args);
    const owner = run.world.builtInOwners.get(fn);
    if (!owner) return proceed();
    return run.split(
      self ?? UNDEFINED_VALUE,
      [KINDS[owner], proceed],
      [KINDS.nullish, () => failWithTypeError(run, `${fn.name} was called on null or undefined`)],
      [ANYTHING, () => run.refuse(`${fn.name} is called on something that is no ${owner}. Convert that first.`)],
    );
  };
  return run.choose(callee, [
    [
      select(type, { bits: Bit.Primitive, shapes: (shape) => !isFunction(shape) }),
      () => failWithTypeError(run, `${name} is not a function`),
    ],
    ...type.shapes.filter(isFunction).map((shape) => [shape.type, () => call(shape)] as const),
  ]);
}

export function evaluateCall(run: Run, { callee, self, args, place }: Of<"call">): Value {
  const variable = callee.op === "get" ? callee.variable : undefined;
  if (callee.op === "get" && variable?.fn) checkReady(run, callee);
  const value = variable?.fn ? undefined : run.evaluate(callee);
  const [receiver, given] = [self && run.evaluate(self), evaluateArguments(run, args)];
  run.place = place;
  if (value) return callValue(run, value, receiver, given, variable?.name || "This value");
  const fn = variable?.fn as Fn;
  return callFunction(run, { fn, self: receiver, captures: capturesOf(run, fn) }, given);
}

function constructAny(run: Run, of: Class | boolean | undefined, args: Arguments): Value {
  if (of === true)
    return run.refuse("new on a function is not supported. Write a class, or a function that returns an object.");
  if (!of) return failWithTypeError(run, "This value is not a constructor");
  if (!of.isLibrary || run.isLibrary || of.name.endsWith("Error")) return construct(run, of, args);
  return of.name === "Array"
    ? callClass(run, of, args, of.name)
    : run.refuse(`new ${of.name} is not supported. Use a plain value.`);
}

export function evaluateNew(run: Run, { callee, args, place }: Of<"new">): Value {
  const [value, given] = [run.evaluate(callee), evaluateArguments(run, args)];
  run.place = place;
  if (run.hasUnknown([value])) return UNKNOWN_VALUE;
  const type = run.typeOf(value);
  const groups = groupShapes(type, (shape) =>
    shape.kind === "class" ? shape.class : shape.fn?.kind === "function" && !shape.fn.place.source.isLibrary,
  );
  const cases = [...groups, [undefined, select(type, { bits: Bit.Primitive })] as const];
  return run.choose(
    value,
    cases.map(([of, part]) => [part, () => constructAny(run, of, given)]),
  );
}

export function evaluateConstruct(run: Run, expression: Of<"construct">): Value {
  const [args, self] = [evaluateArguments(run, expression.args), run.evaluate(expression.self)];
  run.place = expression.place;
  return callFunction(run, { fn: expression.class.construct, self }, args);
}
