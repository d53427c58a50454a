// In stress mode every constructor and accessor is wrapped in these checks, so that a missing root throws where the
// stale reference is first used.

import { InvalidReferenceError, type Mutator, NULL, type ObjectType, type Ref } from "@catalpa/alloc";
import { isIntegerIn } from "@catalpa/pages/checks";
import { show } from "../contract/show.js";
import type { Accessor } from "./accessors.js";
import type { Constructor } from "./constructors.js";
import { type Field, isReference } from "./fields.js";

type CheckRef = NonNullable<Mutator["checkRef"]>;

const INTEGER_RANGES = { i32: [-(2 ** 31), 2 ** 31 - 1], u32: [0, 2 ** 32 - 1] } as const;

function checkValue(checkRef: CheckRef, field: Field, value: number, what: string): void {
  if (isReference(field)) {
    if (value === NULL && field.kind === "nullable") return;
    const { name } = checkRef(value, what);
    if (field.targets.length === 0 || field.targets.includes(name)) return;
    throw new InvalidReferenceError(`${what} is a ${show(name)}, not a ${field.targets.map(show).join(" or ")}.`);
  }
  if (field.kind === "i32" || field.kind === "u32") {
    const [min, max] = INTEGER_RANGES[field.kind];
    if (isIntegerIn(value, min, max)) return;
    throw new RangeError(`${what} must be a whole number from ${min} to ${max}, but is ${show(value)}.`);
  }
  if (typeof value !== "number") throw new TypeError(`${what} must be a number, but is ${show(value)}.`);
}

export function checkedConstructor(
  checkRef: CheckRef,
  type: ObjectType,
  fields: readonly Field[],
  create: Constructor,
): Constructor {
  const names = fields.map((field) => `Field ${show(field.name)} of a new ${show(type.name)}`);
  return (...values: number[]): Ref => {
    fields.forEach((field, i) => checkValue(checkRef, field, values[i], names[i]));
    return create(...values);
  };
}

export function checkedAccessor(checkRef: CheckRef, type: ObjectType, field: Field, get: Accessor): Accessor {
  const what = `The ${show(type.name)} whose field ${show(field.name)} is being read`;
  return (ref: Ref): number => {
    const actual = checkRef(ref, what);
    if (actual !== type) throw new InvalidReferenceError(`${what} is of another type, ${show(actual.name)}.`);
    return get(ref);
  };
}
