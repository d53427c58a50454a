// A write makes a changed object, puts that into a changed parent, and so on up to the variable at the root, which gets the result.
// That is what JavaScript does too, unless something else still has one of the old objects. Pass 4 refuses the program then.

import { isArray } from "../forms/shapes.js";
import { type Change, Value } from "../forms/steps.js";
import { type Expression, type Write, partsOf } from "../forms/tree.js";
import { ANYTHING, Bit, NEVER, isNever, select } from "../forms/types.js";
import { append, changeArray, elementOf, lengthOf } from "./arrays.js";
import { UNDEFINED_VALUE } from "./builder.js";
import { type Arguments, arrayOfArguments, callFunction, callLibrary, evaluateArguments } from "./calls.js";
import { assignAll, deleteProperty, isInternal, setProperty } from "./changes.js";
import { branchOnSame } from "./comparisons.js";
import { ifElse } from "./conditions.js";
import { operate } from "./operators.js";
import { getProperty, evaluateOwner, failOnNullish, invoke, isAlwaysSame } from "./properties.js";
import { type Run, UNKNOWN_VALUE } from "./run.js";
import { alias, store } from "./variables.js";

const ON_OBJECTS: readonly string[] = ["set", "define", "declare", "delete", "assign"];

/** What a write does to the object at the end of its path. */
interface Outcome {
  readonly changed: Value;
  /** The value of the whole expression. Without one, that is the changed object. */
  readonly result?: Value;
  /** What the object has gained. Of a list it is the elements. */
  readonly stored?: readonly Value[];
  readonly lists?: readonly Value[];
}

function mayWrite(expression: Expression): boolean {
  return ["write", "call", "invoke", "new", "super"].includes(expression.op) || partsOf(expression).some(mayWrite);
}

/** `pop` and `shift` */
function remove(run: Run, array: Value, isLast: boolean): Outcome {
  const length = lengthOf(run, array);
  const last = operate(run, "-", length, Value.of(1));
  const ifAny = (then: () => Value, otherwise: Value): Value =>
    ifElse(
      run,
      (yes, no) => branchOnSame(run, length, Value.of(0), no, yes),
      then,
      () => otherwise,
    );
  const result = ifAny(() => elementOf(run, array, isLast ? last : Value.of(0)), UNDEFINED_VALUE);
  return {
    changed: ifAny(
      () => changeArray(run, isLast ? "truncate" : "dropFirst", array, isLast ? [last] : [], NEVER),
      array,
    ),
    result,
  };
}

/** The methods that are not done in place have a function in the library that gives a changed copy. */
function mutateArray(run: Run, array: Value, method: string, args: Arguments): Outcome {
  if (method === "pop" || method === "shift") return remove(run, array, method === "pop");
  const { values, rest } = args;
  if (method === "push") {
    const longer = values.reduce((shorter, value) => append(run, shorter, value), array);
    const changed = rest ? callLibrary(run, "appendAll", longer, rest) : longer;
    return { changed, result: lengthOf(run, changed), stored: values, lists: rest && [rest] };
  }
  const call = (name: string): Value => callFunction(run, { fn: run.world.libraryFunction(name), self: array }, args);
  const result = method === "splice" ? call("removedBySplice") : undefined;
  const changed = call(`after${method[0].toUpperCase()}${method.slice(1)}`);
  const given =
    method === "sort" || method === "reverse"
      ? []
      : [arrayOfArguments(run, run.world.arrayShape(`given ${run.site}`), args)];
  // `fill` and `copyWithin` put one value in several places.
  const lists = method === "copyWithin" ? [changed] : method === "fill" ? [...given, ...given] : given;
  return {
    changed,
    lists,
    result: method === "unshift" && !run.hasUnknown([changed]) ? lengthOf(run, changed) : result,
  };
}

function change(run: Run, object: Value, { action, isTag }: Write, args: Arguments): Outcome {
  const [key, value] = args.values;
  if (action === "delete") return { changed: deleteProperty(run, object, key), result: UNDEFINED_VALUE };
  if (action === "assign")
    return {
      changed: assignAll(run, object, args),
      lists: [...args.values, ...(args.rest ? [args.rest, args.rest] : [])],
    };
  if (!ON_OBJECTS.includes(action)) return mutateArray(run, object, action, args);
  const changed = setProperty(run, object, key, value, action as "set", isTag === true || action === "declare");
  return { changed, result: value, stored: [value] };
}

/** The objects from the root down to the one that is to change. */
function follow(run: Run, root: Value, keys: readonly Value[]): Value[] {
  return keys.reduce((objects, key) => [...objects, getProperty(run, objects[objects.length - 1], key)], [root]);
}

function describe(
  run: Run,
  write: Write,
  objects: readonly Value[],
  keys: readonly Value[],
  args: Arguments,
  { stored = [], lists = [] }: Outcome,
): Change {
  const depthOf = (object: Value, key: Value | undefined): number => Number(!key || !isInternal(run, object, key));
  const leafKey = ON_OBJECTS.includes(write.action) ? args.values[0] : undefined;
  const depth = objects.reduce((sum, object, i) => sum + depthOf(object, keys[i] ?? leafKey), 0);
  return {
    path: objects.map((object) => run.typeOf(object)),
    stored: [...stored.map(() => ({ depth, isList: false })), ...lists.map(() => ({ depth, isList: true }))],
    name: write.root.op === "get" ? write.root.variable.name : "",
  };
}

function apply(run: Run, write: Write, objects: readonly Value[], keys: readonly Value[], args: Arguments): Value {
  const variable = write.root.op === "get" && write.root.variable.name !== "" ? write.root.variable : undefined;
  const outcome = change(run, objects[keys.length], write, args);
  if (run.hasUnknown([outcome.changed])) return UNKNOWN_VALUE;
  const raw = keys.reduceRight((child, key, i) => setProperty(run, objects[i], key, child, "restore"), outcome.changed);
  const operands = [raw, objects[0], ...(outcome.stored ?? []), ...(outcome.lists ?? [])];
  const root = run.emit(
    { op: "change", change: describe(run, write, objects, keys, args, outcome), place: run.userPlace },
    operands,
    run.typeOf(raw),
  );
  if (variable?.storage === "local" && variable.owner !== run.instance.fn) run.instance.mistakenWrites.push(write);
  if (variable && !variable.fn && !variable.class) store(run, variable, root);
  return outcome.result ?? alias(run, follow(run, root, keys)[keys.length]);
}

export function evaluateWrite(run: Run, write: Write): Value {
  const { root, path, action, place } = write;
  const isMethod = !ON_OBJECTS.includes(action);
  const first = path.length > 0 && isAlwaysSame(root) ? run.evaluate(path[0]) : undefined;
  const [objects, keys] = [[evaluateOwner(run, root)], [] as Value[]];
  for (const part of path) {
    keys.push((keys.length === 0 && first) || run.evaluate(part));
    run.place = place;
    objects.push(getProperty(run, objects[objects.length - 1], keys[keys.length - 1]));
  }
  run.place = place;
  const early = objects[keys.length];
  const callMethod = (object: Value, args: () => Arguments): Value =>
    invoke(run, object, Value.of(action), () => [object, args()]);
  if (run.hasUnknown([early])) return (evaluateArguments(run, write.args), UNKNOWN_VALUE);
  if (isMethod && isNever(select(run.typeOf(early), { shapes: isArray })))
    return callMethod(early, () => evaluateArguments(run, write.args));
  if (isMethod)
    run.split(
      early,
      [{ bits: Bit.Nullish }, () => failOnNullish(run, early, Value.of(action))],
      [ANYTHING, () => early],
    );

  // The arguments may write to the same object, so it is read again. That is right as long as the path still leads to it.
  const readsAgain = root.op === "get" && write.args.some(({ value }) => mayWrite(value));
  const openPath =
    readsAgain && !run.isLibrary
      ? run.emit({ op: "openPath", variable: root.variable, place }, objects.slice(0, -1), early.type)
      : undefined;
  const args = evaluateArguments(run, write.args);
  run.place = place;
  if (openPath) run.emit({ op: "closePath", place }, [openPath]);
  const current = readsAgain ? follow(run, evaluateOwner(run, root), keys) : objects;
  const object = current[keys.length];
  run.place = place;
  if (run.hasUnknown([object, ...(isMethod || action === "assign" ? args.values : args.values.slice(0, 1))]))
    return UNKNOWN_VALUE;
  if (!isMethod) return apply(run, write, current, keys, args);
  return run.split(
    object,
    [{ shapes: isArray }, () => apply(run, write, current, keys, args)],
    [ANYTHING, () => callMethod(object, () => args)],
  );
}
