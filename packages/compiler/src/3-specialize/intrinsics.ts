// What lowering and the library ask of the compiler itself. `library/intrinsics.ts` declares and describes those that the library uses.

import { PRIMITIVES } from "../forms/primitives.js";
import { type Shape, isArray, isFunction, isObject, isPublic } from "../forms/shapes.js";
import { Value } from "../forms/steps.js";
import type { Of } from "../forms/tree.js";
import {
  ANYTHING,
  BOOLEAN,
  Bit,
  NEVER,
  type Type,
  between,
  groupShapes,
  isNever,
  isOnly,
  select,
  typeOfConstant,
  unionOf,
} from "../forms/types.js";
import { Limit } from "../layout.js";
import { HOLE, changeArray, elementsOf, filled, lengthOf } from "./arrays.js";
import { callLibrary, callValue, failWithTypeError } from "./calls.js";
import { finishInstance } from "./changes.js";
import { inheritedNames } from "./lookup.js";
import { objectOf } from "./objects.js";
import { toNumber, toText } from "./operators.js";
import { chooseName, evaluateOwner, getNamed } from "./properties.js";
import { type Run, UNKNOWN_VALUE } from "./run.js";

function publicFields(run: Run, object: Value): Shape["fields"] {
  return run.typeOf(object).shapes.flatMap(({ fields }) => fields.filter(isPublic));
}

/** The names that a value has without their being its own enumerable properties. */
function memberNames(shape: Shape): string[] {
  if (shape.fn) return ["name", "length"];
  const lineage = shape.isDictionary ? [] : (shape.class?.lineage ?? []);
  const members = lineage.flatMap(({ statics, members }) => [...(shape.kind === "class" ? statics : members).keys()]);
  const hidden = shape.fields.filter(({ isHidden }) => isHidden).map(({ key }) => key);
  const fixed = shape.kind === "class" ? ["name"] : lineage.length > 0 ? ["constructor"] : [];
  return [...fixed, ...members, ...hidden].filter((key) => isPublic({ key }));
}

function hiddenNames({ kind, class: of, fields }: Shape): string[] {
  if (kind === "class") return [...(of?.statics.keys() ?? [])].filter((key) => isPublic({ key }));
  return fields.filter(({ isHidden }) => isHidden).map(({ key }) => key);
}

/** The static fields of a built-in class are not enumerable, so it gives none. */
function staticsOf(run: Run, aClass: Value): Value {
  const recordOf = ({ class: of }: Shape): Value => {
    const fields = [...(of && !of.isLibrary ? of.statics : [])].filter(
      ([key, { kind }]) => kind === "field" && isPublic({ key }),
    );
    return objectOf(
      run,
      fields.map(([key]) => ({ key: Value.of(key), value: getNamed(run, aClass, key) })),
    );
  };
  return run.choose(
    aClass,
    run.typeOf(aClass).shapes.map((shape) => [shape.type, () => recordOf(shape)]),
  );
}

/** Chooses by the members of a value's class, and failing those by what it inherits from a built-in one. */
function chooseMember(
  run: Run,
  object: Value,
  key: Value,
  found: (name: string) => Value,
  inherited: (names: Value) => Value,
): Value {
  const type = run.typeOf(object);
  const from = (name: string): Value => inherited(Value.of(` ${inheritedNames(name).join(" ")} `));
  const forShapes = ({ shapes: [shape] }: Type): Value =>
    chooseName(run, key, [...new Set(memberNames(shape))], found, () =>
      from(isArray(shape) ? "Array" : isFunction(shape) ? "Function" : "Object"),
    );
  const groups = groupShapes(type, (shape) =>
    isArray(shape) ? "array" : `${shape.kind} ${memberNames(shape).join()}`,
  );
  return run.choose(object, [
    ...(["Number", "String", "Boolean"] as const).map(
      (name) => [select(type, { bits: Bit[name] }), () => from(name)] as const,
    ),
    ...groups.map(([, part]) => [part, forShapes] as const),
  ]);
}

function iterable(run: Run, value: Value): Value {
  return run.split(
    value,
    [{ shapes: isArray }, () => value],
    [{ bits: Bit.String }, () => callLibrary(run, "codePointsOf", value)],
    [ANYTHING, () => failWithTypeError(run, "This value is not iterable")],
  );
}

/** `Object.setPrototypeOf(this, Class.prototype)` is common in errors, and changes nothing unless a subclass is being made. */
function keepClass(run: Run, object: Value, of: Value): Value {
  const [{ bits, shapes }, classes] = [run.typeOf(object), run.typeOf(of).shapes];
  const isSame =
    bits === 0 && classes.length === 1 && shapes.every((shape) => isObject(shape) && shape.class === classes[0].class);
  return isSame
    ? object
    : run.refuse("An object's class cannot be changed. Leave out this call: instanceof works without it.");
}

/** The larger or the smaller of two integers is one. */
function extreme(run: Run, name: "min" | "max", values: readonly Value[]): Value {
  const args = values.map((value) => toNumber(run, value));
  const [a, b] = args.map((value) => run.typeOf(value));
  if (!isOnly(a, Bit.Int) || !isOnly(b, Bit.Int)) return run.primitive(name, args);
  return run.primitive(`${name}OfInts`, args, between(Math[name](a.low, b.low), Math[name](a.high, b.high)));
}

function withOddKeysOf(run: Run, array: Value, source: Value): Value {
  const values = unionOf(run.typeOf(source).shapes.map(({ oddValues }) => run.read(oddValues)));
  for (const { oddValues } of run.typeOf(array).shapes) oddValues.add(values);
  return isNever(values) ? array : changeArray(run, "withOddKeysOf", array, [source], values);
}

function rounded(run: Run, name: string, value: Value): Value {
  return isOnly(run.typeOf(value), Bit.Int) ? value : run.primitive(name, [value]);
}

const INTRINSICS: Readonly<Record<string, (run: Run, ...args: Value[]) => Value>> = {
  settled: finishInstance,
  iterable,
  keepClass,
  lengthOf,
  required: (run, value) =>
    run.split(
      value,
      [{ bits: Bit.Nullish }, () => failWithTypeError(run, "Cannot destructure undefined or null")],
      [ANYTHING, () => value],
    ),
  without: (run, value, ...keys) =>
    objectOf(
      run,
      [{ value }],
      keys.map((key) => toText(run, key)),
    ),
  hole: () => new Value(HOLE),
  textOf: (run, value) => toText(run, value),
  larger: (run, ...values) => extreme(run, "max", values),
  smaller: (run, ...values) => extreme(run, "min", values),
  floor: (run, value) => rounded(run, "floor", value),
  ceil: (run, value) => rounded(run, "ceil", value),
  trunc: (run, value) => rounded(run, "trunc", value),
  nextIndex: (run, index) => run.primitive("i32.add", [index, Value.of(1)], between(1, Limit.ArrayLength)),
  asIndex: (run, value) => run.primitive("asInt", [value], between(0, Limit.Length)),
  elementAt: (run, array, index) => run.primitive("elementAt", [array, index], filled(elementsOf(run, array))),
  rawAt: (run, array, index) => run.primitive("rawAt", [array, index], elementsOf(run, array)),
  withRoom: (run, room) => run.primitive("withRoom", [room], run.world.arrayShape(run.site).type),
  replaceElement: (run, array, index, value) =>
    changeArray(run, "setElement", array, [index, value], run.typeOf(value)),
  truncate: (run, array, length) => changeArray(run, "truncate", array, [length], NEVER),
  withOddKeysOf,
  appendRun: (run, array, ...others) => changeArray(run, "appendRun", array, others, elementsOf(run, others[0])),
  appendFilledRun: (run, array, ...others) =>
    changeArray(run, "appendFilledRun", array, others, filled(elementsOf(run, others[0]))),
  keyCount: (run, object) => run.primitive("keyCount", [object], between(0, Limit.ObjectWords)),
  keyAt: (run, object, index) =>
    run.primitive("keyAt", [object, index], unionOf(publicFields(run, object).map(({ key }) => typeOfConstant(key)))),
  valueAt: (run, object, index) =>
    run.primitive("valueAt", [object, index], unionOf(publicFields(run, object).map(({ slot }) => run.read(slot)))),
  memberNamed: (run, object, key) =>
    chooseMember(
      run,
      object,
      key,
      (name) => getNamed(run, object, name),
      (names) => callLibrary(run, "inheritedFrom", names, key),
    ),
  hasMemberNamed: (run, object, key) =>
    chooseMember(
      run,
      object,
      key,
      () => Value.of(true),
      (names) => callLibrary(run, "isAmong", names, key),
    ),
  hasHiddenField: (run, object, key) =>
    run.choose(
      object,
      groupShapes(run.typeOf(object), (shape) => hiddenNames(shape).join()).map(([names, part]) => [
        part,
        () =>
          chooseName(
            run,
            key,
            names.split(",").filter(Boolean),
            () => Value.of(true),
            () => Value.of(false),
          ),
      ]),
    ),
  staticsOf,
  classNameOf: (run, object) =>
    run.choose(
      object,
      groupShapes(run.typeOf(object), (shape) => (shape.isDictionary ? undefined : shape.class)).map(([of, part]) => [
        part,
        () => Value.of(of?.name),
      ]),
    ),
  baseNameOf: (run, of) =>
    run.choose(
      of,
      run.typeOf(of).shapes.map((shape) => [shape.type, () => Value.of(shape.class?.base?.name)]),
    ),
  callOn: (run, callee, self, ...values) => callValue(run, callee, self, { values }, "The callback"),
  callWith: (run, callee, self, rest) => callValue(run, callee, self, { values: [], rest }, "This value"),
  giveAway: (run, value) => (run.emit({ op: "giveAway" }, [value]), value),
  thrownValue: (run) =>
    run.emit({ op: "caught" }, [], unionOf([run.read(run.world.thrown), typeOfConstant(undefined)])),
  isWhole: (run, value) =>
    isOnly(run.typeOf(value), Bit.Int)
      ? Value.of(true)
      : run.primitive("f64.eq", [value, run.primitive("trunc", [value])], BOOLEAN),
};

/** These only look into their first argument. */
const LOOKING: readonly string[] = ["lengthOf", "settled"];

export function evaluateIntrinsic(run: Run, { name, args, place }: Of<"intrinsic">): Value {
  const values = args.map((arg) => (LOOKING.includes(name) ? evaluateOwner(run, arg) : run.evaluate(arg)));
  run.place = place;
  if (run.isDead || run.hasUnknown(values)) return UNKNOWN_VALUE;
  if (Object.hasOwn(INTRINSICS, name)) return INTRINSICS[name](run, ...values);
  if (!Object.hasOwn(PRIMITIVES, name)) throw new Error(`There is no intrinsic ${name}.`);
  return run.primitive(name, values);
}
