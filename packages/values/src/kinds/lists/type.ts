import type { Codec } from "../../contract/codec.js";
import { compose } from "../../contract/declaration.js";
import type { Input, Plain, Type } from "../../contract/type.js";
import { ListCodec } from "./codec.js";
import { List } from "./view.js";

export interface ListType<T extends Type> extends Type {
  readonly "~plain": Plain<T>[];
  readonly "~input": Iterable<Input<T>> & object;
  readonly "~view": List<T>;
}

export function listCodec(element: Codec): ListCodec {
  return ListCodec.of(element, List);
}

export function list<T extends Type>(element: T): ListType<T> {
  return compose("list", [element], listCodec);
}
