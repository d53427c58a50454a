// The TypeScript side of types. Each has three forms: what may go in, what comes out as a copy, and what a scope sees.

import type { JsonObject } from "../views/json.js";
import type { List } from "../views/list.js";
import type { MapValue, SetValue, SortedMapValue } from "../views/maps.js";
import type { Value } from "../views/value.js";

/** The declaration of a type. It belongs to no heap, so it can be a constant of a module. */
export interface Type<PlainForm = unknown, InputForm = unknown, ViewForm = unknown> {
  readonly name: string;
  /** These three exist only for the type checker. */
  readonly "~plain": PlainForm;
  readonly "~input": InputForm;
  readonly "~view": ViewForm;
}

/** The plain JavaScript form of a type: what stores and `toPlain` give. */
export type Plain<T extends Type> = T["~plain"];
/** What is accepted for a type: plain values, values on the heap, or a mixture. */
export type Input<T extends Type> = T["~input"];
/** A type's values as a scope sees them, in place. */
export type View<T extends Type> = T["~view"];

export type ScalarType<T> = Type<T, T, T>;

export interface OptionalType<T extends Type, Absent> extends Type {
  readonly "~absent": Absent;
  readonly "~plain": Plain<T> | Absent;
  readonly "~input": Input<T> | Absent;
  readonly "~view": View<T> | Absent;
}

export interface ListType<T extends Type> extends Type {
  readonly "~plain": Plain<T>[];
  readonly "~input": Iterable<Input<T>> & object;
  readonly "~view": List<T>;
}

export interface MapType<K extends Type, V extends Type> extends Type {
  readonly "~plain": Map<Plain<K>, Plain<V>>;
  readonly "~input": Iterable<readonly [Input<K>, Input<V>]>;
  readonly "~view": MapValue<K, V>;
}

export interface SortedMapType<K extends Type, V extends Type> extends MapType<K, V> {
  readonly "~view": SortedMapValue<K, V>;
}

export interface SetType<K extends Type> extends Type {
  readonly "~plain": Set<Plain<K>>;
  readonly "~input": Iterable<Input<K>> & object;
  readonly "~view": SetValue<K>;
}

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };
export type JsonView = null | boolean | number | string | List<JsonType> | JsonObject;
export type JsonInput = JsonView | readonly JsonInput[] | { readonly [key: string]: JsonInput };

export interface JsonType extends Type {
  readonly "~plain": Json;
  readonly "~input": JsonInput;
  readonly "~view": JsonView;
}

/** Types by name. With anything stricter than `any`, TypeScript could not infer a type that refers to itself. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Fields = Readonly<Record<string, any>>;

type Flat<T> = { [K in keyof T]: T[K] } & {};
type MayBeLeftOut = { readonly "~absent": undefined };
type Form<F extends Fields, Which extends "~plain" | "~input"> = Flat<
  { -readonly [K in keyof F as F[K] extends MayBeLeftOut ? never : K]: F[K][Which] } & {
    -readonly [K in keyof F as F[K] extends MayBeLeftOut ? K : never]?: F[K][Which];
  }
>;

/** A record in a scope, with the tag of its variant if it is one of a union. */
export type RecordValue<F extends Fields, Tag = unknown> = Value<Flat<Tag & Form<F, "~plain">>> &
  Readonly<Tag> & { readonly [K in keyof F]: F[K]["~view"] } & ("with" extends keyof F ? unknown : Updatable<F, Tag>);

interface Updatable<F extends Fields, Tag> {
  /** The record with some fields replaced. */
  with(changes: { readonly [K in keyof F]?: F[K]["~input"] }): RecordValue<F, Tag>;
}

export interface RecordType<F extends Fields> extends Type {
  readonly "~fields": F;
  readonly "~plain": Form<F, "~plain">;
  readonly "~input": Form<F, "~input">;
  readonly "~view": RecordValue<F>;
}

type Tagged<Key extends string, Name> = { [K in Key]: Name };

export interface UnionType<Variants extends Fields, Key extends string> extends Type {
  readonly "~plain": { [N in keyof Variants]: Flat<Tagged<Key, N> & Variants[N]["~plain"]> }[keyof Variants];
  readonly "~input": { [N in keyof Variants]: Flat<Tagged<Key, N> & Variants[N]["~input"]> }[keyof Variants];
  readonly "~view": { [N in keyof Variants]: RecordValue<Variants[N]["~fields"], Tagged<Key, N>> }[keyof Variants];
  /** Calls the handler of the value's variant. There must be one for each. The value may be plain or in a scope. */
  match<V extends this["~plain"] | this["~view"], R>(
    value: V,
    handlers: { readonly [N in keyof Variants]: (value: Extract<V, Tagged<Key, N>>) => R },
  ): R;
}
