import type { Ref } from "@catalpa/alloc";
import { setOwn } from "../../contract/plain.js";
import { type Printer, limitOf, printAs, take } from "../../contract/print.js";
import type { Type } from "../../contract/type.js";
import { PRINT, Value, codecOf, refOf } from "../../contract/value.js";
import { probe } from "../../walks/pack.js";
import type { List } from "../lists/view.js";
import type { JsonCodec } from "./codec.js";

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };
export type JsonView = null | boolean | number | string | List<JsonType> | JsonObject;
export type JsonInput = JsonView | readonly JsonInput[] | { readonly [key: string]: JsonInput };

export interface JsonType extends Type {
  readonly "~plain": Json;
  readonly "~input": JsonInput;
  readonly "~view": JsonView;
}

/** Node prints all keys of an object. One of ours may have millions, so beyond this they are limited as elements are. */
const MIN_PRINTED_KEYS = 100;

enum ObjectField {
  Keys = 0,
  Values = 1,
}

/** A JSON object, with its keys in their first order. Finding a key takes linear time: use a map for many. */
export class JsonObject extends Value<{ [key: string]: Json }> implements Iterable<[string, JsonView]> {
  get size(): number {
    return this.#codec.keys.tree.lengthOf(this.#list(ObjectField.Keys));
  }

  has(key: string): boolean {
    return this.#indexOf(key) >= 0;
  }

  get(key: string): JsonView | undefined {
    const index = this.#indexOf(key);
    const codec = this.#codec;
    return index < 0 ? undefined : (codec.view(codec.values.get(this.#list(ObjectField.Values), index)) as JsonView);
  }

  keys(): IterableIterator<string> {
    return (this.#codec.keys.view(this.#list(ObjectField.Keys)) as List<Type<string, string, string>>)[
      Symbol.iterator
    ]();
  }

  values(): IterableIterator<JsonView> {
    return (this.#codec.values.view(this.#list(ObjectField.Values)) as List<JsonType>)[Symbol.iterator]();
  }

  *entries(): IterableIterator<[string, JsonView]> {
    const values = this.values();
    for (const key of this.keys()) yield [key, values.next().value as JsonView];
  }

  [Symbol.iterator](): IterableIterator<[string, JsonView]> {
    return this.entries();
  }

  /** @internal */
  [PRINT](...printer: Printer): string {
    const first = {};
    const limit = Math.max(MIN_PRINTED_KEYS, limitOf(printer[1], "maxArrayLength"));
    for (const [key, value] of take(this, limit)) setOwn(first, key, value);
    const more = this.size > limit ? ` ... ${this.size - limit} more keys` : "";
    return printAs(first, ...printer) + more;
  }

  get #codec(): JsonCodec {
    return codecOf(this);
  }

  #list(field: ObjectField): Ref {
    return this.#codec.object.get(refOf(this), field) as Ref;
  }

  #indexOf(key: string): number {
    const { keys, string } = this.#codec;
    const wanted = probe(keys.element, key, "key");
    const parts = keys.parts(this.#list(ObjectField.Keys));
    for (let index = 0; parts.next(); index++) if (string.compare(wanted, parts.item as Ref) === 0) return index;
    return -1;
  }
}
