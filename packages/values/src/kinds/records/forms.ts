// The plain, input and view forms of records and unions, for the type checker.

import type { Type } from "../../contract/type.js";
import type { Value } from "../../contract/value.js";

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
