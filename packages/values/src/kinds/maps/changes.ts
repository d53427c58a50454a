import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { LifetimeError } from "../../contract/errors.js";
import type { KeyDiff } from "../../trees/key-diff.js";
import type { MapCodec } from "./codec.js";
import { EntryField } from "./entries.js";

export type ChangeKind = "added" | "changed" | "deleted";

/** One key in which two versions differ. A side that has no such key is `undefined`. */
export interface Change<Key, Row> {
  /** It is not enumerable. */
  readonly kind: ChangeKind;
  readonly key: Key;
  readonly before: Row | undefined;
  readonly after: Row | undefined;
}

/** `kind` is not enumerable, so that a program which compares or prints whole changes does not see it. */
export function withKind<T extends object>(change: T, kind: ChangeKind): T & { readonly kind: ChangeKind } {
  return Object.defineProperty(change, "kind", { value: kind }) as T & { readonly kind: ChangeKind };
}

/** @param what The operation, for the error. */
export function checkSameType(own: MapCodec, other: MapCodec, what: string): void {
  if (own.runtime !== other.runtime) throw new LifetimeError("other-heap");
  if (own === other) return;
  const problem =
    own.name === other.name ? "Their types differ: each record(…) is a type of its own" : "Only one of them is sorted";
  throw new TypeError(`${what} takes two versions of the same types. ${problem}.`);
}

/** The difference that a diff has just found. Reading it may collect. */
export function readChange(
  { memory, runtime }: MapCodec,
  { before, after }: KeyDiff,
  read: (entry: Ref, field: EntryField) => unknown,
): Change<unknown, unknown> {
  const valueOf = (entry: Ref | Null): unknown => (entry === NULL ? undefined : read(entry, EntryField.Value));
  return runtime.operate(() => {
    memory.keep(before);
    memory.keep(after);
    const change = {
      key: read((after || before) as Ref, EntryField.Key),
      before: valueOf(before),
      after: valueOf(after),
    };
    return withKind(change, before === NULL ? "added" : after === NULL ? "deleted" : "changed");
  });
}
