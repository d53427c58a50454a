import type { Ref } from "@catalpa/alloc";
import type { Item } from "../../contract/codec.js";
import { ValueError, withPath } from "../../contract/errors.js";
import { isOrdinaryObject, labelOf } from "../../contract/plain.js";
import { type Printer, printAs } from "../../contract/print.js";
import { show } from "../../contract/show.js";
import { PRINT, Value, type ViewClass, derived, refOf } from "../../contract/value.js";
import { pack } from "../../walks/pack.js";
import type { Variant } from "./variant.js";

function checkChanges(variant: Variant, changes: unknown): asserts changes is Record<string, unknown> {
  if (!isOrdinaryObject(changes)) throw new ValueError("changes", `must be a plain object, but is ${show(changes)}`);
  const { tagKey } = variant.owner;
  if (
    tagKey !== undefined &&
    (Object.hasOwn(changes, tagKey) || (!(tagKey in Object.prototype) && tagKey in changes)) &&
    changes[tagKey] !== variant.name
  ) {
    throw new ValueError(`changes${labelOf(tagKey)}`, "cannot change. Make a new value for another variant");
  }
  variant.checkKeys(changes);
}

/** What a path needs of a record's view, whatever its fields hide. */
export interface RecordInsides {
  readonly fieldNames: readonly string[];
  readonly tagKey: string | undefined;
  with(this: Value, changes: unknown): Value;
}

const INSIDES = Symbol("insides");

export function insidesOf(view: Value): RecordInsides | undefined {
  return (view as { [INSIDES]?: RecordInsides })[INSIDES];
}

/** A class with a getter for each field of one variant. A field called `with` hides the method. */
export function recordViewClass(variant: Variant): ViewClass {
  const { owner, tuple } = variant;
  const paths = variant.fieldNames.map((name) => `changes${labelOf(name)}`);
  let ownRefOf: (value: Value) => Ref;

  class RecordValue extends Value {
    readonly #variant: Variant = variant;

    static {
      // Methods and getters can be borrowed, and reading a private field refuses a value of another class.
      ownRefOf = (value): Ref => (value as RecordValue).#variant && refOf(value);
    }

    with(changes: unknown): RecordValue {
      return derived(this, () => {
        try {
          checkChanges(variant, changes);
          const items: Item[] = [];
          for (let field = 0; field < tuple.codecs.length; field++) {
            const codec = tuple.codecs[field];
            const input = variant.fieldOf(changes, field);
            const isGiven = input !== undefined || variant.hasField(changes, field);
            items.push(codec.keep(isGiven ? pack(codec, input, paths[field]) : tuple.get(ownRefOf(this), field)));
          }
          const ref = tuple.create(items);
          variant.checkInvariant(ref);
          return ref;
        } catch (error) {
          throw withPath(error, "changes");
        }
      });
    }

    [PRINT](...printer: Printer): string {
      return printAs(variant.assemble(tuple.codecs.map((_, field) => tuple.view(ownRefOf(this), field))), ...printer);
    }
  }

  const insides = { fieldNames: variant.fieldNames, tagKey: owner.tagKey, with: RecordValue.prototype.with };
  Object.defineProperty(RecordValue.prototype, INSIDES, { value: insides });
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
