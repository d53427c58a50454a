// Objects with one property changed. These are the parts of a write that depend on the kind of object.

import { type Shape, isArray, isFixed, isFunction, isPublic } from "../forms/shapes.js";
import { Value } from "../forms/steps.js";
import { ANYTHING, Bit, NEVER, constantOf, select, union } from "../forms/types.js";
import { HOLE, changeArray } from "./arrays.js";
import { type Arguments, callLibrary, failWithTypeError } from "./calls.js";
import { isPrivate, memberOf } from "./lookup.js";
import { MAX_FIELDS, MAX_SHAPES, entriesOf, entryOf, makeObject } from "./objects.js";
import { toText } from "./operators.js";
import { INDEX_BITS, chooseName, failOnNullish, showKey } from "./properties.js";
import type { Run } from "./run.js";

/** `restore` puts a changed child back where it was read from. */
type How = "set" | "define" | "declare" | "restore";

/** A constructor that gives fields their values only on some paths would double its shapes with each. */
const MAX_UNSETTLED = 4;
const NEW_KEY_ON_INSTANCE =
  "An instance of a class cannot get a key that is computed. Keep such keys in a plain object, in one of its fields.";

/** Whether a key is one of the fields in which a dictionary keeps its table. Those count as the dictionary itself. */
export function isInternal(run: Run, object: Value, key: Value): boolean {
  const name = constantOf(run.typeOf(key))?.value;
  return (
    typeof name === "string" && isPrivate(name) && run.typeOf(object).shapes.some(({ isDictionary }) => isDictionary)
  );
}

function forEachShape(run: Run, object: Value, body: (shape: Shape) => Value): Value {
  return run.choose(
    object,
    run.typeOf(object).shapes.map((shape) => [shape.type, () => body(shape)]),
  );
}

function isUnset({ tag }: Shape["fields"][number]): boolean {
  return tag !== undefined && tag.value === undefined;
}

/** The object without the tags of its fields that are declared and still undefined, so that all instances of a class are alike. */
function settle(run: Run, object: Value): Value {
  return forEachShape(run, object, (shape) => {
    if (!shape.fields.some(isUnset)) return object;
    return makeObject(
      run,
      shape.class,
      entriesOf(
        run,
        object,
        shape.fields.map((field) => (isUnset(field) ? { key: field.key } : field)),
      ),
    );
  });
}

/** What a constructor returns. Settling makes a copy, so it counts as a write: whoever had been given `this` would have another object. */
export function finishInstance(run: Run, self: Value): Value {
  const type = run.typeOf(self);
  if (!type.shapes.some(({ fields }) => fields.some(isUnset))) return self;
  const settled = settle(run, self);
  const change = { path: [type], stored: [], name: "this" };
  return run.emit({ op: "change", change, place: run.userPlace }, [settled, self], run.typeOf(settled));
}

function withField(run: Run, object: Value, shape: Shape, key: string, value: Value, how: How, isTag: boolean): Value {
  const [field, member] = [shape.field(key), memberOf(shape.class, key)];
  const isGetter = !field && member?.kind === "getter" && !member.fn.place.source.isLibrary;
  if (how === "restore" && isGetter)
    return run.refuse(`This writes to what the getter ${key} has given. Write to the field itself, where it is made.`);
  if (how === "restore" && !field) return run.stop({ op: "unreachable" });
  if (how === "set" && (isGetter || (!field && isPrivate(key))))
    return failWithTypeError(run, `Cannot set property ${showKey(key)}, which has no setter`);
  if (key === "__proto__") return run.refuse("An object's prototype cannot be set. Use a class.");
  // The fields that the library gives an error are not enumerable.
  const isHidden =
    how === "set" || how === "restore" ? (field?.isHidden ?? run.isLibrary) && shape.class !== undefined : false;
  const entry = { ...entryOf(run, key, value, isTag), isHidden };
  return makeObject(run, shape.class, [
    ...shape.fields.map((one) => (one === field ? entry : entriesOf(run, object, [one])[0])),
    entry,
  ]);
}

/** A fixed object keeps a shape if the key is known, or is one of a few that it has already. Otherwise it becomes a dictionary. */
function setOnFixed(run: Run, given: Value, key: Value, value: Value, how: How, isTag: boolean): Value {
  const isUnsettled = run.instance.fn.kind === "constructor" && run.typeOf(given).shapes.length > MAX_UNSETTLED;
  const object = isUnsettled ? settle(run, given) : given;
  const [{ shapes }, { literals }] = [run.typeOf(object), run.typeOf(key)];
  const has = (shape: Shape): boolean => literals?.every((name) => shape.field(name)) ?? false;
  const mayGrow = (shape: Shape): boolean =>
    literals?.length === 1 &&
    (shape.class !== undefined || (shapes.length < MAX_SHAPES && shape.fields.length < MAX_FIELDS));
  const byName = (): Value =>
    chooseName(
      run,
      key,
      literals ?? [],
      (name) => forEachShape(run, object, (shape) => withField(run, object, shape, name, value, how, isTag)),
      () => object,
    );
  return run.split(
    object,
    [{ shapes: (shape) => has(shape) || mayGrow(shape) }, byName],
    [{ shapes: (shape) => shape.class !== undefined }, () => run.refuse(NEW_KEY_ON_INSTANCE)],
    [ANYTHING, () => callLibrary(run, "withAssigned", callLibrary(run, "dictionaryOf", object), key, value)],
  );
}

function setOnArray(run: Run, array: Value, key: Value, value: Value, how: How): Value {
  const byIndex = (index: Value): Value => {
    for (const { oddValues } of run.typeOf(array).shapes) oddValues.add(run.typeOf(value));
    return changeArray(
      run,
      "setElement",
      array,
      [index, value],
      union(run.typeOf(value), how === "restore" ? NEVER : HOLE),
    );
  };
  const name = constantOf(run.typeOf(key))?.value;
  if (name === "length") return callLibrary(run, "withLength", array, value);
  if (typeof name === "string" && String(Number(name)) !== name)
    return how === "restore"
      ? run.stop({ op: "unreachable" })
      : run.refuse(`An array cannot get the property ${name}. Put the array and the property in an object.`);
  return run.split(
    key,
    [{ bits: INDEX_BITS }, () => byIndex(key)],
    [ANYTHING, () => byIndex(callLibrary(run, "indexOfKey", toText(run, key)))],
  );
}

function setOnFunction(run: Run, object: Value): Value {
  const isInherited = run.typeOf(object).shapes.every(({ fn }) => fn?.tags.has("inherited"));
  if (isInherited) return callLibrary(run, "stop", Value.of("A write to a built-in function is not supported."));
  return run.refuse(
    "A function or a class cannot get a property here. Keep the value in a variable, or declare a static field.",
  );
}

export function setProperty(
  run: Run,
  object: Value,
  key: Value,
  value: Value,
  how: How,
  isTag: boolean = false,
): Value {
  if (run.hasUnknown([object, key])) return object;
  const onObject = (): Value => {
    const text = toText(run, key);
    const isTable = (shape: Shape): boolean => shape.isDictionary && !isInternal(run, object, key);
    return run.split(
      object,
      [{ shapes: isTable }, () => callLibrary(run, "withAssigned", object, text, value)],
      [ANYTHING, () => setOnFixed(run, object, text, value, how, isTag)],
    );
  };
  return run.split(
    object,
    [{ bits: Bit.Nullish }, () => failOnNullish(run, object, key, "set")],
    [{ bits: Bit.Primitive }, () => failWithTypeError(run, "Cannot create a property on a primitive")],
    [{ shapes: isArray }, () => setOnArray(run, object, key, value, how)],
    [{ shapes: isFunction }, () => setOnFunction(run, object)],
    [ANYTHING, onObject],
  );
}

export function deleteProperty(run: Run, object: Value, key: Value): Value {
  const text = toText(run, key);
  const name = constantOf(run.typeOf(text))?.value;
  const keepsShape = (shape: Shape): boolean =>
    isFixed(shape) &&
    name !== undefined &&
    (shape.class !== undefined || run.typeOf(object).shapes.length < MAX_SHAPES);
  const without = (shape: Shape): Value =>
    makeObject(
      run,
      shape.class,
      entriesOf(
        run,
        object,
        shape.fields.filter((field) => field.key !== name),
      ),
    );
  return run.split(
    object,
    [{ bits: Bit.Nullish }, () => failOnNullish(run, object, key)],
    [{ bits: Bit.Number | Bit.Boolean }, () => object],
    [{ shapes: ({ isDictionary }) => isDictionary }, () => callLibrary(run, "withoutEntry", object, text)],
    [{ shapes: keepsShape }, () => forEachShape(run, object, without)],
    [
      { shapes: (shape) => isFixed(shape) && !shape.class },
      () => callLibrary(run, "withoutEntry", callLibrary(run, "dictionaryOf", object), text),
    ],
    [ANYTHING, () => run.refuse("delete is supported only on plain objects. For an array, use splice or filter.")],
  );
}

/** `Object.assign` */
export function assignAll(run: Run, target: Value, { values, rest }: Arguments): Value {
  const generally = (object: Value, name: string, source: Value): Value =>
    run.split(
      object,
      [{ shapes: ({ isDictionary }) => isDictionary }, () => callLibrary(run, name, object, source)],
      [
        { shapes: (shape) => isFixed(shape) && !shape.class },
        () => callLibrary(run, name, callLibrary(run, "dictionaryOf", object), source),
      ],
      [{ bits: Bit.Nullish }, () => failWithTypeError(run, "Cannot convert undefined or null to object")],
      [
        ANYTHING,
        () =>
          run.refuse(
            "Object.assign can give keys that are computed only to a plain object. Assign each property by its name.",
          ),
      ],
    );
  const assignOne = (object: Value, source: Value): Value => {
    if (run.hasUnknown([object])) return object;
    const fromShape = (shape: Shape): Value =>
      entriesOf(run, source, shape.fields.filter(isPublic)).reduce(
        (changed, { key, value }) => setProperty(run, changed, Value.of(key), value, "set"),
        object,
      );
    const isFew =
      select(run.typeOf(source), { shapes: isFixed }).shapes.length * run.typeOf(object).shapes.length <= MAX_SHAPES;
    return run.split(
      source,
      [{ bits: Bit.Primitive & ~Bit.String }, () => object],
      [{ shapes: (shape) => isFew && isFixed(shape) }, () => forEachShape(run, source, fromShape)],
      [ANYTHING, () => generally(object, "withEntriesOf", source)],
    );
  };
  const changed = values.reduce(assignOne, target);
  return rest && !run.hasUnknown([changed]) ? generally(changed, "withEntriesOfAll", rest) : changed;
}
