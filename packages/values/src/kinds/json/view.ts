import type { Printer } from "../../contract/print.js";
import type { Type } from "../../contract/type.js";
import { PRINT, Value } from "../../contract/value.js";
import * as entries from "../dictionaries/entries.js";
import type { List } from "../lists/view.js";

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };
export type JsonView = null | boolean | number | string | List<JsonType> | JsonObject;
export type JsonInput = JsonView | readonly JsonInput[] | { readonly [key: string]: JsonInput };

export interface JsonType extends Type {
  readonly "~plain": Json;
  readonly "~input": JsonInput;
  readonly "~view": JsonView;
}

/** A JSON object. Its keys are in the order that a plain object would give them. Each edit takes logarithmic time. */
export class JsonObject extends Value<{ [key: string]: Json }> implements Iterable<[string, JsonView]> {
  get size(): number {
    return entries.sizeOf(this);
  }

  has(key: string): boolean {
    return entries.positionOf(this, key) >= 0;
  }

  get(key: string): JsonView | undefined {
    return entries.valueAt(this, entries.positionOf(this, key));
  }

  set(key: string, value: JsonInput): JsonObject {
    return entries.withEntry(this, key, value);
  }

  delete(key: string): JsonObject {
    return entries.withoutEntry(this, key);
  }

  keys(): IterableIterator<string> {
    return entries.keysOf(this);
  }

  values(): IterableIterator<JsonView> {
    return entries.valuesOf(this);
  }

  entries(): IterableIterator<[string, JsonView]> {
    return entries.entriesOf(this);
  }

  [Symbol.iterator](): IterableIterator<[string, JsonView]> {
    return this.entries();
  }

  /**
   * Adds many entries at once. It puts in `others` the keys that the caller must add with `set`: those already present, array indices
   * below the last one, and all of them if the object is small. @internal
   */
  withNewEntries(members: Readonly<Record<string, JsonInput>>, others: string[]): JsonObject {
    return entries.withNewEntries(this, members, others);
  }

  /** For a position that exists. @internal */
  entryAt(position: number): [string, JsonView] {
    return [entries.keyAt(this, position), entries.valueAt(this, position) as JsonView];
  }

  /** @internal */
  [PRINT](...printer: Printer): string {
    return entries.printEntries(this, ...printer);
  }
}
