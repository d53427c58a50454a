import type { Printer } from "../../contract/print.js";
import type { Input, Plain, Type, View } from "../../contract/type.js";
import { PRINT, Value } from "../../contract/value.js";
import * as entries from "./entries.js";

/** A dictionary in a scope. Its keys are in the order that a plain object would give them. Each edit takes logarithmic time. */
export class DictionaryValue<T extends Type>
  extends Value<{ [key: string]: Plain<T> }>
  implements Iterable<[string, View<T>]>
{
  /** Only for the type checker, which would otherwise take it for a JSON object. */
  declare readonly "~element": T;

  get size(): number {
    return entries.sizeOf(this);
  }

  has(key: string): boolean {
    return entries.positionOf(this, key) >= 0;
  }

  get(key: string): View<T> | undefined {
    return entries.valueAt(this, entries.positionOf(this, key));
  }

  set(key: string, value: Input<T>): DictionaryValue<T> {
    return entries.withEntry(this, key, value);
  }

  delete(key: string): DictionaryValue<T> {
    return entries.withoutEntry(this, key);
  }

  keys(): IterableIterator<string> {
    return entries.keysOf(this);
  }

  values(): IterableIterator<View<T>> {
    return entries.valuesOf(this);
  }

  entries(): IterableIterator<[string, View<T>]> {
    return entries.entriesOf(this);
  }

  [Symbol.iterator](): IterableIterator<[string, View<T>]> {
    return this.entries();
  }

  /** @internal */
  [PRINT](...printer: Printer): string {
    return entries.printEntries(this, ...printer);
  }
}
