// What the views of dictionaries and of JSON objects both do.

import { NULL, type Ref } from "@catalpa/alloc";
import { setOwn } from "../../contract/plain.js";
import { type Printer, limitOf, printAs, take } from "../../contract/print.js";
import { type Value, codecOf, derived, reduced, refOf } from "../../contract/value.js";
import { pack, probe } from "../../walks/pack.js";
import type { TextCodec } from "../texts/codec.js";
import type { DictionaryCodec, HasEntries } from "./codec.js";

/** Node prints all keys of an object. One of ours may have millions, so beyond this they are limited as elements are. */
const MIN_PRINTED_KEYS = 100;

function codecFor(view: Value): DictionaryCodec {
  return codecOf<HasEntries>(view).dictionaries;
}

function nameOf(view: Value, key: unknown): string {
  const string = codecFor(view).keys.names.element as TextCodec;
  return string.unpack(probe(string, key, "key"));
}

export function sizeOf(view: Value): number {
  const codec = codecFor(view);
  return codec.keys.countOf(codec.keysOf(refOf(view)));
}

export function positionOf(view: Value, key: unknown): number {
  const codec = codecFor(view);
  return codec.keys.find(codec.keysOf(refOf(view)), nameOf(view, key));
}

export function keyAt(view: Value, position: number): string {
  const codec = codecFor(view);
  return codec.keys.nameAt(codec.keysOf(refOf(view)), position);
}

/** Undefined for the position -1. */
export function valueAt<V>(view: Value, position: number): V | undefined {
  const codec = codecFor(view);
  return position < 0 ? undefined : (codec.element.view(codec.values.get(codec.valuesOf(refOf(view)), position)) as V);
}

export function keysOf(view: Value): IterableIterator<string> {
  const codec = codecFor(view);
  const names = codec.keys.names.view(codec.keys.namesOf(codec.keysOf(refOf(view))));
  return (names as IterableIterator<string>)[Symbol.iterator]();
}

export function valuesOf<V>(view: Value): IterableIterator<V> {
  const codec = codecFor(view);
  return (codec.values.view(codec.valuesOf(refOf(view))) as IterableIterator<V>)[Symbol.iterator]();
}

export function* entriesOf<V>(view: Value): IterableIterator<[string, V]> {
  const values = valuesOf<V>(view);
  for (const key of keysOf(view)) yield [key, values.next().value as V];
}

export function withEntry<V extends Value>(view: V, key: unknown, value: unknown): V {
  const codec = codecFor(view);
  const { memory, element, keys, values } = codec;
  const name = nameOf(view, key);
  return derived(view, () => {
    const inserted = memory.keep(values.leaves.of([element.keep(pack(element, value, "value"))]));
    const before = memory.keep(codec.keysOf(refOf(view)));
    const found = keys.find(before, name);
    const after = found >= 0 ? before : memory.keep(keys.add(before, name));
    const [from, to] = found >= 0 ? [found, found + 1] : [keys.position, keys.position];
    return codec.create(after, memory.keep(values.tree.splice(codec.valuesOf(refOf(view)), from, to, inserted)));
  });
}

export function withNewEntries<V extends Value>(
  view: V,
  members: Readonly<Record<string, unknown>>,
  others: string[],
): V {
  const codec = codecFor(view);
  const { memory, keys, values, element } = codec;
  return derived(view, () => {
    const [after, blocks] = keys.addAll(memory.keep(codec.keysOf(refOf(view))), Object.keys(members), others);
    memory.keep(after);
    let list = memory.keep(codec.valuesOf(refOf(view)));
    for (const [at, names] of blocks) {
      // JSON packs its own arrays more quickly than a list does.
      const added = memory.keep(
        pack(
          element,
          names.map((name) => members[name]),
          "value",
        ) as Ref,
      );
      list = memory.keep(values.tree.splice(list, at, at, added));
    }
    return codec.create(after, list);
  });
}

export function withoutEntry<V extends Value>(view: V, key: unknown): V {
  const codec = codecFor(view);
  const { memory, keys, values } = codec;
  const position = positionOf(view, key);
  return reduced(view, (): Ref => {
    if (position < 0) return refOf(view);
    const after = memory.keep(keys.remove(memory.keep(codec.keysOf(refOf(view))), position));
    const rest = values.tree.splice(codec.valuesOf(refOf(view)), position, position + 1, NULL);
    return codec.create(after, memory.keep(rest));
  });
}

export function printEntries(view: Value, ...printer: Printer): string {
  const first = {};
  const limit = Math.max(MIN_PRINTED_KEYS, limitOf(printer[1], "maxArrayLength"));
  for (const [key, value] of take(entriesOf(view), limit)) setOwn(first, key, value);
  const more = sizeOf(view) > limit ? ` ... ${sizeOf(view) - limit} more keys` : "";
  return printAs(first, ...printer) + more;
}
