// One step of a path, for each kind of view that has parts.

import { isIntegerIn, show } from "@catalpa/pages/checks";
import { Mismatch } from "../../contract/errors.js";
import type { Type } from "../../contract/type.js";
import { Value, codecOf, derived } from "../../contract/value.js";
import { pack } from "../../walks/pack.js";
import { DictionaryValue } from "../dictionaries/view.js";
import { JsonObject } from "../json/view.js";
import { List } from "../lists/view.js";
import { MapValue } from "../maps/view.js";
import { type RecordInsides, insidesOf } from "../records/view.js";
import { TupleView } from "../tuples/view.js";

/** A step throws a `Mismatch` for a key that cannot be there. `set` and `delete` return the new parent. */
export interface Step {
  get(): unknown;
  set(input: unknown): Value;
  delete(): Value;
}

type MapLike = Value & {
  get(key: unknown): unknown;
  set(key: unknown, value: unknown): Value;
  delete(key: unknown): Value;
};

function refuse(problem: string): never {
  throw new Mismatch(problem);
}

function listStep(list: List<Type>, index: number): Step {
  const isThere = isIntegerIn(index, 0, list.length - 1);
  return {
    get: () => list.get(index),
    set: (input) =>
      isThere
        ? list.set(index, input)
        : index === list.length
          ? list.insert(index, input)
          : refuse(`is not in a list of ${list.length}`),
    delete: () => (isThere ? list.remove(index) : list),
  };
}

function tupleStep(tuple: TupleView & readonly unknown[], index: number): Step {
  if (!isIntegerIn(index, 0, tuple.length - 1)) refuse(`is not in a tuple of ${tuple.length}`);
  return {
    get: () => tuple[index],
    set(input) {
      const elements = tuple.map((element, i) => (i === index ? input : element));
      return derived(tuple, () => pack(codecOf(tuple), elements, "") as never);
    },
    delete: () => refuse("cannot be deleted from a tuple"),
  };
}

function recordStep(record: Value, insides: RecordInsides, name: string): Step {
  const isField = insides.fieldNames.includes(name);
  const set = (input: unknown): Value =>
    isField ? insides.with.call(record, { [name]: input }) : refuse("is no field of this record that can be set");
  return {
    // Another variant of a union may have the field.
    get: () => (isField || name === insides.tagKey ? (record as unknown as Record<string, unknown>)[name] : undefined),
    set,
    delete: () => (isField ? set(undefined) : record),
  };
}

/** Undefined if the parent has no parts, or none by that kind of key. */
export function stepOf(parent: unknown, key: unknown): Step | undefined {
  if (!(parent instanceof Value)) return undefined;
  if (parent instanceof List) return typeof key === "number" ? listStep(parent, key) : undefined;
  if (parent instanceof TupleView) return typeof key === "number" ? tupleStep(parent as never, key) : undefined;
  const insides = insidesOf(parent);
  if (insides) return typeof key === "string" ? recordStep(parent, insides, key) : undefined;
  const isObject = parent instanceof JsonObject || parent instanceof DictionaryValue;
  if (isObject ? typeof key !== "string" : !(parent instanceof MapValue)) return undefined;
  const keyed = parent as MapLike;
  return { get: () => keyed.get(key), set: (input) => keyed.set(key, input), delete: () => keyed.delete(key) };
}

export function describeParent(parent: unknown): string {
  return parent instanceof JsonObject
    ? "an object"
    : parent instanceof Value
      ? `a ${codecOf(parent).name}`
      : show(parent);
}
