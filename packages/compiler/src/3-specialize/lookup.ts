// What a key means on each kind of value. The library has the members of built-in values as classes, and Node's own prototypes say
// which further ones there are, so that those are refused and not taken for missing.

import { type Shape, isArray, isObject } from "../forms/shapes.js";
import type { Value } from "../forms/steps.js";
import { type Class, type Constant, type Member, PRIVATE } from "../forms/tree.js";
import { Bit, type Type, constantOf, groupShapes, select, union } from "../forms/types.js";
import { callLibrary, failWithTypeError } from "./calls.js";
import { type Way, branchOnTruth } from "./conditions.js";
import { toText } from "./operators.js";
import type { Run } from "./run.js";

export type Found =
  | Member
  /** `own` is a field of the object itself, and `missing` what no object of its shape has. */
  | {
      readonly kind:
        | "own"
        | "missing"
        | "absent"
        | "nullish"
        | "entry"
        | "length"
        | "element"
        | "unit"
        | "inheritedName";
    }
  | { readonly kind: "constant"; readonly value: Constant }
  | { readonly kind: "class"; readonly class: Class }
  | { readonly kind: "unsupported"; readonly owner: string };

const PROTOTYPES: Readonly<Record<string, object>> = {
  Object: Object.prototype,
  Array: Array.prototype,
  String: String.prototype,
  Number: Number.prototype,
  Boolean: Boolean.prototype,
  Function: Function.prototype,
};

/** The names that values of a built-in class inherit. */
export function inheritedNames(name: string): string[] {
  return [
    ...new Set([PROTOTYPES[name], Object.prototype].flatMap((prototype) => Object.getOwnPropertyNames(prototype))),
  ];
}

export function memberOf(of: Class | undefined, key: string, isStatic: boolean = false): Member | undefined {
  return of?.lineage.map((one) => (isStatic ? one.statics : one.members).get(key)).find((member) => member);
}

/** What a value inherits from a built-in class. */
export function inherit(run: Run, name: string, key: string): Found {
  const of = run.world.libraryClass(name);
  if (key === "constructor") return { kind: "class", class: of };
  const member =
    of.members.get(key) ??
    (Object.hasOwn(PROTOTYPES[name], key) ? undefined : run.world.libraryClass("Object").members.get(key));
  const owner = `${/^[AO]/.test(name) ? "an" : "a"} ${name.toLowerCase()}`;
  return (
    member ??
    (key in PROTOTYPES[name] ? { kind: "unsupported", owner } : { kind: name === "Object" ? "missing" : "absent" })
  );
}

function isNumeric(key: string): boolean {
  return String(Number(key)) === key && key !== "-0";
}

function onClass(run: Run, of: Class, key: string): Found {
  const member = memberOf(of, key, true);
  if (member) return member;
  const base = of.lineage.find(({ isLibrary }) => isLibrary)?.name ?? "";
  const own = Object(globalThis[base.toLowerCase() as "console"] ?? globalThis[base as "Math"]) as object;
  const isNamespace = of.isLibrary && typeof own !== "function";
  if (!isNamespace && (key === "name" || key === "length"))
    return { kind: "constant", value: key === "name" ? of.name : of.isLibrary ? 1 : of.construct.length };
  if (key === "prototype" || (key in own && !(key in Function.prototype)))
    return {
      kind: "unsupported",
      owner: of.isLibrary ? (base.toLowerCase() in globalThis ? base.toLowerCase() : base) : of.name,
    };
  const inherited = inherit(run, isNamespace ? "Object" : "Function", key);
  return inherited.kind === "missing" ? { kind: "absent" } : inherited;
}

function onShape(run: Run, shape: Shape, key: string): Found {
  if (isArray(shape))
    return key === "length"
      ? { kind: "length" }
      : isNumeric(key) || key === "undefined"
        ? { kind: "element" }
        : inherit(run, "Array", key);
  if (shape.kind === "class") return onClass(run, shape.class as Class, key);
  if (shape.fn) {
    if (key === "name")
      return shape.fn.tags.has("inherited") ? { kind: "inheritedName" } : { kind: "constant", value: shape.fn.name };
    if (key === "prototype" && shape.fn.kind === "function") return { kind: "unsupported", owner: "a function" };
    return key === "length" ? { kind: "constant", value: shape.fn.length } : inherit(run, "Function", key);
  }
  if (shape.field(key)) return { kind: "own" };
  if (shape.isDictionary) return { kind: "entry" };
  if (key === "constructor" && shape.class) return { kind: "class", class: shape.class };
  return memberOf(shape.class, key) ?? inherit(run, "Object", key);
}

/** The parts of a type on which a key means the same. */
export function lookUp(run: Run, type: Type, key: string): [Found, Type][] {
  const groups = new Map<unknown, [Found, Type]>();
  const add = (found: Found, part: Type): void => {
    const id =
      "fn" in found
        ? found.fn
        : "variable" in found
          ? found.variable
          : "class" in found
            ? found.class
            : JSON.stringify(found);
    groups.set(id, [found, union(groups.get(id)?.[1] ?? part, part)]);
  };
  const onString = (): Found =>
    key === "length" ? { kind: "length" } : isNumeric(key) ? { kind: "unit" } : inherit(run, "String", key);
  if (type.bits & Bit.Nullish) add({ kind: "nullish" }, select(type, { bits: Bit.Nullish }));
  if (type.bits & Bit.Number) add(inherit(run, "Number", key), select(type, { bits: Bit.Number }));
  if (type.bits & Bit.Boolean) add(inherit(run, "Boolean", key), select(type, { bits: Bit.Boolean }));
  if (type.bits & Bit.String) add(onString(), select(type, { bits: Bit.String }));
  // Objects of one class differ only in whether they have the field.
  const alike = (shape: Shape): unknown =>
    isArray(shape) ? "array" : !isObject(shape) ? shape : shape.field(key) ? "own" : shape.class;
  for (const [, part] of groupShapes(type, alike)) add(onShape(run, part.shapes[0], key), part);
  return [...groups.values()];
}

export function isPrivate(key: string): boolean {
  return key.startsWith(PRIVATE);
}

/** `in` */
export function hasProperty(run: Run, object: Value, given: Value, yes: Way, no: Way): unknown {
  const fail: Way = () => failWithTypeError(run, "Cannot use 'in' operator to search in a primitive");
  const generally: Way = () => (
    branchOnTruth(run, callLibrary(run, "hasProperty", object, toText(run, given)), yes, no),
    object
  );
  const known = constantOf(run.typeOf(given));
  const key = String(known?.value);
  const wayFor = ({ kind }: Found): Way =>
    kind === "missing" || kind === "absent" || (kind === "entry" && isPrivate(key))
      ? no
      : kind === "entry" || kind === "element"
        ? generally
        : yes;
  const byShape = (type: Type): Value =>
    known
      ? run.choose(
          object,
          lookUp(run, type, key).map(([found, part]) => [part, wayFor(found)]),
        )
      : generally();
  return run.split(object, [{ bits: Bit.Primitive }, fail], [{ shapes: () => true }, byShape]);
}
