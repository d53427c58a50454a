import { LayoutError } from "@catalpa/alloc";
import { show } from "@catalpa/pages/internal";
import type { Codec } from "../codecs/codec.js";
import { JsonCodec } from "../codecs/json.js";
import { ListCodec } from "../codecs/lists.js";
import { MapCodec } from "../codecs/maps.js";
import { OptionalCodec } from "../codecs/optional.js";
import { BytesCodec, TextCodec } from "../codecs/ropes.js";
import { BigIntCodec, BooleanCodec, FloatCodec, IntegerCodec } from "../codecs/scalars.js";
import type { Runtime } from "../lifetimes/runtime.js";
import type { Bytes, Text } from "../views/ropes.js";
import { Declaration } from "./declaration.js";
import type { JsonType, ListType, MapType, OptionalType, ScalarType, SetType, SortedMapType, Type } from "./type.js";

export function checkType(type: unknown, what: string): void {
  if (type instanceof Declaration) return;
  throw new LayoutError(`${what} must be a type, such as i32 or record({…}), but is ${show(type)}.`);
}

function declare<T extends Type>(name: string, bind: (runtime: Runtime) => Codec): T {
  return Object.freeze(new Declaration(name, bind)) as unknown as T;
}

/** A type that is made of others. */
function compose<T extends Type>(name: string, parts: readonly Type[], bind: (...codecs: Codec[]) => Codec): T {
  for (const part of parts) checkType(part, `The argument of ${name}`);
  return declare(name, (runtime) => bind(...parts.map((part) => runtime.codecFor(part))));
}

export const bool: ScalarType<boolean> = declare("bool", (runtime) => new BooleanCodec(runtime));
export const i32: ScalarType<number> = declare("i32", (runtime) => new IntegerCodec(runtime, "i32"));
export const u32: ScalarType<number> = declare("u32", (runtime) => new IntegerCodec(runtime, "u32"));
export const f64: ScalarType<number> = declare("f64", (runtime) => new FloatCodec(runtime));
export const i64: ScalarType<bigint> = declare("i64", (runtime) => new BigIntCodec(runtime, "i64"));
export const u64: ScalarType<bigint> = declare("u64", (runtime) => new BigIntCodec(runtime, "u64"));

/** Any string. A scope sees it as a `Text`, which is sliced and edited in place. */
export const text: Type<string, string | Text, Text> = declare("text", (runtime) => new TextCodec(runtime, "text"));
/** Stored like `text`, but a scope reads it as a JavaScript string. For names and keys. */
export const string: Type<string, string | Text, string> = declare(
  "string",
  (runtime) => new TextCodec(runtime, "string"),
);
export const bytes: Type<Uint8Array, Uint8Array | Bytes, Bytes> = declare(
  "bytes",
  (runtime) => new BytesCodec(runtime, "bytes"),
);

/** Whatever `JSON.parse` can return. Objects keep the order of their keys, and it counts for equality. */
export const json: JsonType = declare(
  "json",
  (runtime) => new JsonCodec(runtime, runtime.codecFor(f64), runtime.codecFor(string)),
);

/** A value or `undefined`. A record's field of this type may be left out. */
export function optional<T extends Type>(type: T): OptionalType<T, undefined> {
  return compose("optional", [type], (inner) => inner.derive("optional", () => new OptionalCodec(inner, undefined)));
}

/** A value or `null`. */
export function nullable<T extends Type>(type: T): OptionalType<T, null> {
  return compose("nullable", [type], (inner) => inner.derive("nullable", () => new OptionalCodec(inner, null)));
}

export function list<T extends Type>(element: T): ListType<T> {
  return compose("list", [element], ListCodec.of);
}

export function map<K extends Type, V extends Type>(key: K, value: V): MapType<K, V> {
  return compose("map", [key, value], (...codecs) => MapCodec.of("map", codecs[0], codecs[1]));
}

export function sortedMap<K extends Type, V extends Type>(key: K, value: V): SortedMapType<K, V> {
  return compose("sortedMap", [key, value], (...codecs) => MapCodec.of("sortedMap", codecs[0], codecs[1]));
}

export function set<K extends Type>(element: K): SetType<K> {
  return compose("set", [element], (codec) => MapCodec.of("set", codec));
}
