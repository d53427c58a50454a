import type { Codec } from "../../contract/codec.js";
import { compose } from "../../contract/declaration.js";
import type { Input, Plain, Type } from "../../contract/type.js";
import { DictionaryCodec } from "./codec.js";
import { DictionaryValue } from "./view.js";

export interface DictionaryType<T extends Type> extends Type {
  readonly "~plain": { [key: string]: Plain<T> };
  readonly "~input": { readonly [key: string]: Input<T> } | DictionaryValue<T>;
  readonly "~view": DictionaryValue<T>;
}

export function dictionaryCodec(element: Codec): DictionaryCodec {
  return element.derive("dictionary", () => new DictionaryCodec(element, DictionaryValue));
}

/** A plain object with any keys. They keep their order, and it counts for equality. */
export function dictionary<T extends Type>(value: T): DictionaryType<T> {
  return compose("dictionary", [value], dictionaryCodec);
}
