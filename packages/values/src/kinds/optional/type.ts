import { compose } from "../../contract/declaration.js";
import type { Input, Plain, Type, View } from "../../contract/type.js";
import { OptionalCodec } from "./codec.js";

export interface OptionalType<T extends Type, Absent> extends Type {
  readonly "~absent": Absent;
  readonly "~plain": Plain<T> | Absent;
  readonly "~input": Input<T> | Absent;
  readonly "~view": View<T> | Absent;
}

/** A value or `undefined`. A record's field of this type may be left out. */
export function optional<T extends Type>(type: T): OptionalType<T, undefined> {
  return compose("optional", [type], (inner) => inner.derive("optional", () => new OptionalCodec(inner, undefined)));
}

/** A value or `null`. */
export function nullable<T extends Type>(type: T): OptionalType<T, null> {
  return compose("nullable", [type], (inner) => inner.derive("nullable", () => new OptionalCodec(inner, null)));
}
