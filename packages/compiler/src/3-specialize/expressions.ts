// The analysis of each kind of expression, and of those that only steer control.

import { Value } from "../forms/steps.js";
import { type Expression, type Of, type Variable, partsOf } from "../forms/tree.js";
import { evaluateArray } from "./arrays.js";
import { NO_VALUE, UNDEFINED_VALUE, type Exit } from "./builder.js";
import { evaluateCall, evaluateConstruct, evaluateNew, callLibrary } from "./calls.js";
import { branchOn, evaluateIf, evaluateLogical, evaluateMatch, isTest, valueOfTest } from "./conditions.js";
import { evaluateIntrinsic } from "./intrinsics.js";
import { evaluateObject } from "./objects.js";
import { operate } from "./operators.js";
import { evaluateInvoke, evaluateProperty, evaluateSuper } from "./properties.js";
import { type Run, UNKNOWN_VALUE } from "./run.js";
import { evaluateClosure, evaluateGet, evaluateScope, evaluateSet, serialOf } from "./variables.js";
import { evaluateWrite } from "./writes.js";

const ASSIGNED = new WeakMap<Expression, Set<Variable>>();

/** The locals that a loop may give a new value. */
function assignedIn(loop: Expression): Set<Variable> {
  const known = ASSIGNED.get(loop);
  if (known) return known;
  const variables = new Set<Variable>();
  for (const pending = [loop]; pending.length > 0;) {
    const one = pending.pop() as Expression;
    const target = one.op === "write" ? one.root : one.op === "set" ? one : undefined;
    if (target && "variable" in target && target.variable?.storage === "local") variables.add(target.variable);
    if (one.op === "set" && one.variable.ready?.storage === "local") variables.add(one.variable.ready);
    for (const part of partsOf(one)) pending.push(part);
  }
  return ASSIGNED.set(loop, variables).get(loop) as Set<Variable>;
}

function evaluateLoop(run: Run, loop: Of<"loop">): Value {
  const { loops } = run.instance;
  if (!loops.has(loop)) loops.set(loop, new Map());
  return run.loop(assignedIn(loop), loops.get(loop) ?? new Map(), (again) => {
    run.exits.set(loop.label, again);
    run.evaluate(loop.body);
  });
}

function evaluateTry(run: Run, { body, caught, handler }: Of<"try">): Value {
  return run.block((end) => {
    const outer = run.handler;
    run.block((exit) => {
      run.handler = exit;
      return run.jump(end, run.evaluate(body));
    });
    run.handler = outer;
    const value = run.emit({ op: "caught" }, [], run.read(run.world.thrown));
    run.known?.values.set(caught, value);
    return run.evaluate(handler);
  });
}

function evaluateThrow(run: Run, { value, place }: Of<"throw">): Value {
  const thrown = run.evaluate(value);
  run.world.thrown.add(run.typeOf(thrown));
  run.place = place ?? run.place;
  return run.stop({ op: "throw", place: run.userPlace, isAgain: !place, blocks: run.onThrow() }, thrown);
}

function evaluateReturn(run: Run, { value, place }: Of<"return">): Value {
  const result = run.evaluate(value);
  run.instance.result.add(run.typeOf(result));
  return run.stop({ op: "return", place: run.isLibrary ? undefined : place }, result);
}

function evaluateApplied(run: Run, { op, name, args, place }: Of<"operator" | "library">): Value {
  const values = args.map(run.evaluate);
  run.place = place;
  if (run.hasUnknown(values)) return UNKNOWN_VALUE;
  return op === "library" ? callLibrary(run, name, ...values) : operate(run, name, values[0], values[1]);
}

export function evaluate(run: Run, expression: Expression): Value {
  if (run.isDead) return NO_VALUE;
  if (isTest(expression)) return valueOfTest(run, (yes, no) => branchOn(run, expression, yes, no));
  switch (expression.op) {
    case "constant":
      return Value.of(expression.value);
    case "get":
      return evaluateGet(run, expression);
    case "set":
      return evaluateSet(run, expression);
    case "scope":
      return evaluateScope(run, expression);
    case "closure":
      return evaluateClosure(run, expression.fn);
    case "serial":
      return serialOf(run, expression.fn);
    case "class":
      return run.emit(
        { op: "make", shape: run.world.classShape(expression.class) },
        [],
        run.world.classShape(expression.class).type,
      );
    case "sequence":
      return expression.items.reduce((_: Value, item) => run.evaluate(item), UNDEFINED_VALUE);
    case "block":
      return run.block((exit) => (run.exits.set(expression.label, exit), run.evaluate(expression.body)));
    case "loop":
      return evaluateLoop(run, expression as Of<"loop">);
    case "break":
      return run.jump(run.exits.get(expression.label) as Exit, expression.value && run.evaluate(expression.value));
    case "if":
      return evaluateIf(run, expression);
    case "and":
    case "or":
      return evaluateLogical(run, expression);
    case "match":
      return evaluateMatch(run, expression);
    case "return":
      return evaluateReturn(run, expression);
    case "throw":
      return evaluateThrow(run, expression);
    case "try":
      return evaluateTry(run, expression);
    case "operator":
    case "library":
      return evaluateApplied(run, expression as Of<"operator">);
    case "intrinsic":
      return evaluateIntrinsic(run, expression as Of<"intrinsic">);
    case "property":
      return evaluateProperty(run, expression);
    case "call":
      return evaluateCall(run, expression);
    case "invoke":
      return evaluateInvoke(run, expression);
    case "super":
      return evaluateSuper(run, expression);
    case "new":
      return evaluateNew(run, expression);
    case "construct":
      return evaluateConstruct(run, expression);
    case "object":
      return evaluateObject(run, expression);
    case "array":
      return evaluateArray(run, expression);
    case "write":
      return evaluateWrite(run, expression);
    default:
      return UNKNOWN_VALUE;
  }
}
