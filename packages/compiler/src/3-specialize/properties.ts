// Reading properties, and calling methods.

import { unknownMember } from "../2-lower/unsupported.js";
import { isArray } from "../forms/shapes.js";
import { Value } from "../forms/steps.js";
import type { Expression, Of } from "../forms/tree.js";
import { ANYTHING, Bit, type Type, constantOf, isOnly, select, union } from "../forms/types.js";
import { elementOf, lengthOf } from "./arrays.js";
import { UNDEFINED_VALUE } from "./builder.js";
import { type Arguments, callFunction, callLibrary, callValue, evaluateArguments, failWithTypeError } from "./calls.js";
import { branchOnSame } from "./comparisons.js";
import { ifElse } from "./conditions.js";
import { type Found, inherit, isPrivate, lookUp, memberOf } from "./lookup.js";
import { make, readField } from "./objects.js";
import { toText } from "./operators.js";
import { type Run, UNKNOWN_VALUE } from "./run.js";
import { alias, checkReady, evaluateClosure, peek } from "./variables.js";

const NO_ARGUMENTS: Arguments = { values: [] };
export const INDEX_BITS: number = Bit.Number | Bit.Undefined;

/** A key as messages show it. */
export function showKey(key: string): string {
  return isPrivate(key) ? key.replace(/^.*?(#\S+) .*/su, "$1") : key;
}

export function failOnNullish(run: Run, object: Value, key: Value, verb: "read" | "set" = "read"): Value {
  const known = constantOf(run.typeOf(key));
  return callLibrary(run, "failOnNullish", object, Value.of(verb), Value.of(known ? showKey(String(known.value)) : ""));
}

function entryOf(run: Run, dictionary: Value, key: string): Value {
  const own = (): Value => callLibrary(run, "entryOf", dictionary, Value.of(key));
  if (!(key in Object.prototype)) return own();
  const isOwn = callLibrary(run, "hasOwn", dictionary, Value.of(key));
  return run.either(isOwn, own, () => valueOf(run, inherit(run, "Object", key), dictionary, key));
}

function valueOf(run: Run, found: Found, object: Value, key: string): Value {
  switch (found.kind) {
    case "own":
    case "missing":
      return readField(run, object, key);
    case "absent":
      return UNDEFINED_VALUE;
    case "nullish":
      return failOnNullish(run, object, Value.of(key));
    case "constant":
      return Value.of(found.value);
    case "class":
      return make(run, run.world.classShape(found.class), []);
    case "length":
      return lengthOf(run, object);
    case "element":
      return elementOf(run, object, Value.of(key === "undefined" ? undefined : Number(key)));
    case "unit":
      return callLibrary(run, "unitTextAt", object, Value.of(Number(key)));
    case "entry":
      return entryOf(run, object, key);
    case "inheritedName":
      return readField(run, object, "0");
    case "field":
      return found.variable.isWritten ? alias(run, peek(run, found.variable)) : peek(run, found.variable);
    case "getter":
      return callFunction(run, { fn: found.fn, self: object }, NO_ARGUMENTS);
    case "method":
      return found.fn.tags.has("iterator")
        ? run.refuse(unknownMember("an array", key))
        : evaluateClosure(run, found.fn, UNDEFINED_VALUE);
    case "unsupported":
      return run.refuse(unknownMember(found.owner, key));
  }
}

/** An object that lacks a field is read by the same step as those that have it, but for a private field, where that throws. */
function casesOf(run: Run, object: Value, key: string): [Found, Type][] {
  const groups = lookUp(run, run.typeOf(object), key);
  const [own, missing] = (["own", "missing"] as const).map((kind) => groups.find(([found]) => found.kind === kind));
  if (!own || !missing || isPrivate(key)) return groups;
  own[1] = union(own[1], missing[1]);
  return groups.filter((group) => group !== missing);
}

function readFound(run: Run, found: Found, object: Value, key: string): Value {
  const isMissing = found.kind === "missing" || found.kind === "absent" || found.kind === "entry";
  if (isMissing && isPrivate(key))
    return failWithTypeError(
      run,
      `Cannot read private member ${showKey(key)} from an object whose class did not declare it`,
    );
  return valueOf(run, found, object, key);
}

export function getNamed(run: Run, object: Value, key: string): Value {
  return run.choose(
    object,
    casesOf(run, object, key).map(([found, part]) => [part, () => readFound(run, found, object, key)]),
  );
}

/** Runs `use` for the one of some names that a string is equal to. */
export function chooseName(
  run: Run,
  key: Value,
  names: readonly string[],
  use: (name: string) => Value,
  otherwise: () => Value,
): Value {
  return run.block((end) => {
    for (const name of names) {
      if (!run.isDead)
        ifElse(
          run,
          (yes, no) => branchOnSame(run, key, Value.of(name), yes, no),
          () => run.jump(end, use(name)),
          () => UNDEFINED_VALUE,
        );
    }
    return run.isDead ? UNDEFINED_VALUE : otherwise();
  });
}

function getByText(run: Run, object: Value, key: Value): Value {
  const { literals } = run.typeOf(key);
  const generally = (): Value => callLibrary(run, "propertyOf", object, key);
  if (!literals) return generally();
  const isPlain = !literals.some((name) => name in Object.prototype);
  const byName = (): Value => chooseName(run, key, literals, (name) => getNamed(run, object, name), generally);
  return run.split(
    object,
    [{ shapes: ({ isDictionary }) => isDictionary && isPlain }, () => callLibrary(run, "entryOf", object, key)],
    [ANYTHING, byName],
  );
}

export function getProperty(run: Run, object: Value, key: Value): Value {
  if (run.hasUnknown([object, key])) return UNKNOWN_VALUE;
  const known = constantOf(run.typeOf(key));
  if (known) return getNamed(run, object, String(known.value));
  const byIndex = (): Value =>
    run.split(
      object,
      [{ shapes: isArray }, () => elementOf(run, object, key)],
      [{ bits: Bit.String }, () => callLibrary(run, "unitTextAt", object, key)],
      [ANYTHING, () => callLibrary(run, "ownPropertyOf", object, toText(run, key))],
    );
  const byText = (): Value => {
    const text = toText(run, key);
    return run.hasUnknown([text]) ? text : getByText(run, object, text);
  };
  const present = (): Value => run.split(key, [{ bits: INDEX_BITS }, byIndex], [ANYTHING, byText]);
  return run.split(object, [{ bits: Bit.Nullish }, () => failOnNullish(run, object, key)], [ANYTHING, present]);
}

/** An expression whose value is only looked into. If it is a variable that is written to, its object is not shared by that. */
export function evaluateOwner(run: Run, expression: Expression): Value {
  if (expression.op !== "get") return run.evaluate(expression);
  checkReady(run, expression);
  return peek(run, expression.variable);
}

/** Whether it makes no difference when a variable is read, but for the writes to its object, which it then has. */
export function isAlwaysSame(expression: Expression): boolean {
  return (
    expression.op === "get" &&
    expression.variable.isConst &&
    expression.variable.isWritten &&
    !expression.use?.isChecked
  );
}

export function evaluateProperty(run: Run, expression: Of<"property">): Value {
  const early = isAlwaysSame(expression.object) ? undefined : evaluateOwner(run, expression.object);
  const key = run.evaluate(expression.key);
  const object = early ?? evaluateOwner(run, expression.object);
  run.place = expression.place;
  const value = getProperty(run, object, key);
  if (expression.object.op !== "get" || !expression.object.variable.isWritten) return value;
  // A later test of the value must not look at the object, which may have been written to by then.
  run.forgetOrigin(value);
  return alias(run, value);
}

function callFound(
  run: Run,
  found: Found,
  object: Value,
  key: string,
  args: Arguments,
  iterates: boolean = false,
): Value {
  if (found.kind === "method" && (iterates || !found.fn.tags.has("iterator")))
    return callFunction(run, { fn: found.fn, self: object }, args);
  return callValue(run, readFound(run, found, object, key), object, args, showKey(key));
}

/** @param evaluateAll Gives the arguments, and the object as it is after them. They come after the method has been looked up. */
export function invoke(
  run: Run,
  early: Value,
  key: Value,
  evaluateAll: () => [Value, Arguments],
  iterates: boolean = false,
): Value {
  const known = run.hasUnknown([early, key]) ? undefined : constantOf(run.typeOf(key));
  const name = String(known?.value);
  const isPlain =
    known && lookUp(run, run.typeOf(early), name).every(([{ kind }]) => kind !== "getter" && kind !== "field");
  const callee = isPlain ? undefined : getProperty(run, early, key);
  if (isPlain) run.split(early, [{ bits: Bit.Nullish }, () => failOnNullish(run, early, key)], [ANYTHING, () => early]);
  const { place } = run;
  const [object, args] = evaluateAll();
  run.place = place;
  if (callee) return callValue(run, callee, object, args, known ? showKey(name) : "This member");
  return run.choose(
    object,
    casesOf(run, object, name).map(([found, part]) => [
      part,
      () => callFound(run, found, object, name, args, iterates),
    ]),
  );
}

export function evaluateInvoke(run: Run, { object, key, args, iterates, place }: Of<"invoke">): Value {
  const [early, name] = [run.evaluate(object), run.evaluate(key)];
  run.place = place;
  const evaluateAll = (): [Value, Arguments] => {
    const given = evaluateArguments(run, args);
    const isArrayNow =
      isAlwaysSame(object) &&
      isOnly(select(run.typeOf(early), { bits: Bit.Primitive, shapes: (shape) => !isArray(shape) }), 0);
    return [isArrayNow ? run.evaluate(object) : early, given];
  };
  return invoke(run, early, name, evaluateAll, iterates);
}

export function evaluateSuper(run: Run, expression: Of<"super">): Value {
  const { isStatic, key, args } = expression;
  const self = run.evaluate(expression.self);
  const given = args && evaluateArguments(run, args);
  run.place = expression.place;
  const inherited = memberOf(expression.class, key, isStatic) ?? inherit(run, isStatic ? "Function" : "Object", key);
  const found: Found = inherited.kind === "missing" ? { kind: "absent" } : inherited;
  return given ? callFound(run, found, self, key, given) : readFound(run, found, self, key);
}
