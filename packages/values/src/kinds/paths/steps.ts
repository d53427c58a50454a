// One step of a path, for each kind of view that has parts.

import { NULL, type Ref } from "@catalpa/alloc";
import { isIntegerIn } from "@catalpa/pages/checks";
import type { CompositeCodec, Item } from "../../contract/codec.js";
import { Mismatch } from "../../contract/errors.js";
import { show } from "../../contract/show.js";
import type { Type } from "../../contract/type.js";
import { Value, codecOf, derived, refOf } from "../../contract/value.js";
import { Packed, pack } from "../../walks/pack.js";
import { DictionaryValue } from "../dictionaries/view.js";
import { JsonObject } from "../json/view.js";
import { List } from "../lists/view.js";
import type { MapCodec } from "../maps/codec.js";
import { EntryField } from "../maps/entries.js";
import { MapValue, SetValue, find } from "../maps/view.js";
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
      // The others stay as they are stored, which a `custom` type may not give again.
      const codec = codecOf<CompositeCodec>(tuple);
      return derived(tuple, () => {
        const elements: unknown[] = [];
        for (const parts = codec.parts(refOf(tuple)); parts.next();)
          elements.push(new Packed(parts.codec.keep(parts.item as Item)));
        elements[index] = input;
        return pack(codec, elements, "") as Ref;
      });
    },
    delete: () => refuse("cannot be deleted from a tuple"),
  };
}

function recordStep(record: Value, insides: RecordInsides, name: string): Step {
  const isField = insides.fieldNames.includes(name);
  const set = (input: unknown): Value =>
    isField ? insides.with.call(record, { [name]: input }) : refuse("is no field of this record that can be set");
  // Another variant of a union may have the field.
  const get = (): unknown =>
    isField || name === insides.tagKey ? (record as unknown as Record<string, unknown>)[name] : undefined;
  return {
    get,
    set,
    delete: () =>
      name === insides.tagKey
        ? refuse("is the tag, which cannot be deleted")
        : get() === undefined
          ? record
          : set(undefined),
  };
}

/** An element is its own key, and what is set there takes its place. */
function setStep(set: SetValue<Type>, key: unknown): Step {
  return {
    get() {
      const entry = find(set, key);
      return entry === NULL ? undefined : codecOf<MapCodec>(set).entries.view(entry, EntryField.Key);
    },
    set: (input) => set.delete(key).add(input),
    delete: () => set.delete(key),
  };
}

/** Undefined if the parent is a scalar, or a list that is asked for a name. Both may be so in one version of a document alone. */
export function stepOf(parent: unknown, key: unknown): Step | undefined {
  if (typeof parent !== "object" || parent === null) return undefined;
  if (!(parent instanceof Value)) refuse(`lies in ${show(parent)}, which is stored whole`);
  if (parent instanceof SetValue) return setStep(parent, key);
  const keyedStep = (keyed: MapLike, own: unknown): Step => ({
    get: () => keyed.get(own),
    set: (input) => keyed.set(own, input),
    delete: () => keyed.delete(own),
  });
  if (parent instanceof MapValue) return keyedStep(parent as MapLike, key);
  if (typeof key !== "string" && typeof key !== "number")
    refuse(`cannot be in ${describeParent(parent)}, whose steps are names and numbers`);
  // As in JavaScript, a number and its text are the same step.
  const index = typeof key === "number" || String(Number(key)) === key ? Number(key) : undefined;
  if (parent instanceof List) return index === undefined ? undefined : listStep(parent, index);
  if (parent instanceof TupleView) return index === undefined ? undefined : tupleStep(parent as never, index);
  const insides = insidesOf(parent);
  if (insides) return recordStep(parent, insides, String(key));
  if (parent instanceof JsonObject || parent instanceof DictionaryValue)
    return keyedStep(parent as MapLike, String(key));
  return refuse(`lies in ${describeParent(parent)}, which a path cannot enter. Use its own methods`);
}

export function describeParent(parent: unknown): string {
  return parent instanceof JsonObject
    ? "an object"
    : parent instanceof Value
      ? `a ${codecOf(parent).name}`
      : show(parent);
}
