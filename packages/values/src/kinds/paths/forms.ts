// Paths, for the type checker.

import type { PLAIN_FORM, Value } from "../../contract/value.js";
import type { DictionaryValue } from "../dictionaries/view.js";
import type { JsonInput, JsonObject, JsonView } from "../json/view.js";
import type { List } from "../lists/view.js";
import type { MapValue, SetValue } from "../maps/view.js";
import type { Bytes, Text } from "../texts/view.js";

interface Step<Key, Found, Given> {
  readonly key: Key;
  readonly found: Found;
  readonly given: Given;
}

type PlainOf<V> = V extends Value ? V[typeof PLAIN_FORM] : V;
type GivenFor<V, K extends keyof V> = V extends { with(changes: infer Changes): unknown }
  ? K extends keyof Changes
    ? Exclude<Changes[K], undefined extends V[K] ? never : undefined>
    : never
  : V[K] | PlainOf<V[K]>;
type IndexOf<K> = K extends `${infer Index extends number}` ? Index : never;

/** A union of the steps that can be taken from a view. */
type Steps<V> =
  V extends DictionaryValue<infer T>
    ? Step<string, T["~view"] | undefined, T["~input"]>
    : V extends List<infer T>
      ? Step<number, T["~view"] | undefined, T["~input"]>
      : V extends JsonObject
        ? Step<string, JsonView | undefined, JsonInput>
        : V extends MapValue<infer K, infer T>
          ? Step<K["~input"], T["~view"] | undefined, T["~input"]>
          : V extends Text | Bytes | SetValue<never>
            ? never
            : V extends Value<infer Plain>
              ? Plain extends readonly unknown[]
                ? { [K in keyof Plain & keyof V]: Step<IndexOf<K>, V[K], V[K] | PlainOf<V[K]>> }[keyof Plain &
                    keyof V &
                    `${number}`]
                : { [K in keyof Plain & keyof V]-?: Step<K, V[K], GivenFor<V, K>> }[keyof Plain & keyof V]
              : never;

type Taken<S, Key> = S extends Step<infer Wanted, unknown, unknown> ? (Key extends Wanted ? S : never) : never;
type PartOf<S, Name extends "key" | "found" | "given"> = S extends Step<unknown, unknown, unknown> ? S[Name] : never;
/** With undefined for each member of a union that has no such step. */
type FoundAt<V, Key> = V extends unknown
  ? [Taken<Steps<V>, Key>] extends [never]
    ? undefined
    : PartOf<Taken<Steps<V>, Key>, "found">
  : never;

type Checked<V, P> = P extends readonly [infer Key, ...infer Rest]
  ? [Taken<Steps<V>, Key>] extends [never]
    ? readonly [PartOf<Steps<V>, "key">, ...unknown[]]
    : readonly [Key, ...Checked<FoundAt<V, Key>, Rest>]
  : P extends readonly []
    ? readonly []
    : [V] extends [JsonView | undefined]
      ? readonly (string | number)[]
      : readonly [never];

/** Anything if `P` leads somewhere in `V`, and otherwise a type that shows what would. Only JSON takes a path of unknown length. */
export type Path<V, P> = P extends Checked<V, P> ? unknown : Checked<V, P>;

/** What a path finds. */
export type ViewAt<V, P> = P extends readonly [infer Key, ...infer Rest]
  ? ViewAt<FoundAt<V, Key>, Rest>
  : P extends readonly []
    ? V
    : JsonView | undefined;

/** What may be put there. */
export type InputAt<V, P> = P extends readonly [infer Key]
  ? PartOf<Taken<Steps<V>, Key>, "given">
  : P extends readonly [infer Key, ...infer Rest]
    ? InputAt<FoundAt<V, Key>, Rest>
    : P extends readonly []
      ? never
      : JsonInput;
