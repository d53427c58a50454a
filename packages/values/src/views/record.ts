import type { Ref } from "@catalpa/alloc";
import { show } from "@catalpa/pages/internal";
import type { Codec } from "../codecs/codec.js";
import { isOrdinaryObject, labelOf, setOwn } from "../codecs/plain.js";
import type { Variant } from "../codecs/records.js";
import { ValueError } from "../errors.js";
import { Packed, pack } from "../walks/pack.js";
import { printAs } from "./print.js";
import { PRINT, type Printer, Value, derived, refOf } from "./value.js";

export type RecordViewClass = new (codec: Codec, ref: Ref) => Value;

/** The record's fields as a plain object, with what `read` gives for each. */
function shallowCopy(variant: Variant, read: (field: number) => unknown): Record<string, unknown> {
  return variant.assemble(variant.fieldNames.map((_, field) => read(field)));
}

/** A class with a getter for each field of one variant. A field called `with` hides the method. */
export function recordViewClass(variant: Variant): RecordViewClass {
  const { owner, tuple } = variant;
  let ownRefOf: (value: Value) => Ref;

  class RecordValue extends Value {
    readonly #variant: Variant = variant;

    static {
      // Methods and getters can be borrowed, and reading a private field refuses a value of another class.
      ownRefOf = (value): Ref => (value as RecordValue).#variant && refOf(value);
    }

    with(changes: unknown): RecordValue {
      if (!isOrdinaryObject(changes) || changes instanceof Value) {
        throw new ValueError("changes", `must be a plain object, but is ${show(changes)}`);
      }
      return derived(this, () => {
        const input = shallowCopy(
          variant,
          (field) => new Packed(tuple.codecs[field].keep(tuple.get(ownRefOf(this), field))),
        );
        for (const name of Object.keys(changes)) setOwn(input, name, changes[name]);
        if (owner.tagKey !== undefined && input[owner.tagKey] !== variant.name) {
          throw new ValueError(
            `changes${labelOf(owner.tagKey)}`,
            "cannot change. Make a new value for another variant",
          );
        }
        return pack(owner, input, "changes") as Ref;
      });
    }

    [PRINT](...printer: Printer): string {
      return printAs(
        shallowCopy(variant, (field) => tuple.view(ownRefOf(this), field)),
        ...printer,
      );
    }
  }

  const define = (name: string, read: (ref: Ref) => unknown): void => {
    const get = function (this: Value): unknown {
      return read(ownRefOf(this));
    };
    Object.defineProperty(RecordValue.prototype, name, { get, set: undefined, enumerable: true });
  };
  if (owner.tagKey !== undefined) define(owner.tagKey, () => variant.name);
  variant.fieldNames.forEach((name, field) => define(name, (ref) => tuple.view(ref, field)));
  return RecordValue;
}
