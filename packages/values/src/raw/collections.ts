// The persistent collections on raw references. Every function protects its own arguments, and what it returns is
// valid until the next allocation.

import { type Mutator, NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Runtime } from "../contract/codec.js";
import { checkIndex } from "../contract/indices.js";
import type { FieldLeaves } from "../kinds/lists/leaves.js";
import { listCodec } from "../kinds/lists/type.js";
import { EntryField } from "../kinds/maps/entries.js";
import { mapCodec } from "../kinds/maps/type.js";
import { i32 } from "../kinds/scalars/type.js";
import { ropeOn } from "../kinds/texts/codec.js";
import { text } from "../kinds/texts/type.js";
import { fieldsOf } from "../memory/memory.js";
import { runtimeOf } from "../owners/runtime.js";
import { KeyCursor } from "../trees/key-cursor.js";
import type { Probe } from "../trees/key-nodes.js";
import { RrbBuilder } from "../trees/rrb-builder.js";
import { pack } from "../walks/pack.js";

export type RawList = Ref<"List">;
export type RawText = Ref<"Text">;
export type RawMap = Ref<"Map">;

/** Lists of references. */
export interface RawLists {
  /** The list of `make(0)`, `make(1)` and so on. `make` may allocate, and must leave the shadow stack as it found it. */
  readonly build: (length: number, make: (index: number) => Ref) => RawList;
  readonly length: (list: RawList) => number;
  readonly get: <T extends Ref>(list: RawList, index: number) => T;
  /** The list with `deleted` elements from `start` replaced by `inserted`, or by nothing. */
  readonly splice: (list: RawList, start: number, deleted: number, inserted?: Ref) => RawList;
}

export interface RawTexts {
  readonly from: (string: string) => RawText;
  readonly read: (text: RawText) => string;
  readonly concat: (a: RawText, b: RawText) => RawText;
  /** Negative, zero or positive, by code unit. */
  readonly compare: (a: RawText, b: RawText) => number;
}

/** Sorted maps to references. */
export interface RawMaps<Key extends number> {
  readonly empty: () => RawMap;
  readonly size: (map: RawMap) => number;
  readonly get: <T extends Ref>(map: RawMap, key: Key) => T | Null;
  readonly set: (map: RawMap, key: Key, value: Ref) => RawMap;
  readonly remove: (map: RawMap, key: Key) => RawMap;
  /** In the order of their keys. */
  readonly values: (map: RawMap) => RawList;
}

export interface RawCollections {
  readonly lists: RawLists;
  readonly texts: RawTexts;
  readonly intMaps: RawMaps<number>;
  readonly textMaps: RawMaps<RawText>;
}

/** Returns its argument. In stress mode it throws for one that is stale. */
type Check = <T extends Ref>(ref: T) => T;

function listsOn(runtime: Runtime, check: Check): RawLists {
  const { memory } = runtime;
  const { stack, words } = memory;
  // A reference is laid out alike whatever it points to, so the codec of texts stands for them all.
  const { tree, leaves } = listCodec(runtime.codecFor(text));
  const allocateLeaf = (leaves as FieldLeaves).allocate;

  function buildLeaf(from: number, count: number, make: (index: number) => Ref): Ref {
    const base = stack.depth;
    for (let i = 0; i < count; i++) stack.push(check(make(from + i)));
    const leaf = allocateLeaf(count);
    for (let i = 0; i < count; i++) words[fieldsOf(leaf) + i] = stack.get(base + i);
    stack.unwind(base);
    return leaf;
  }

  function getFromTree(list: RawList, index: number): number {
    const leaf = tree.leafAt(list, checkIndex("index", index, tree.lengthOf(list) - 1));
    return words[fieldsOf(leaf) + tree.offset];
  }

  return {
    build(length, make) {
      const { capacity } = leaves;
      const base = stack.depth;
      try {
        if (checkIndex("length", length, Infinity) <= capacity) return buildLeaf(0, length, make) as RawList;
        const builder = new RrbBuilder(tree);
        for (let from = 0; from < length; from += capacity) {
          builder.add(buildLeaf(from, Math.min(capacity, length - from), make));
        }
        return builder.finish() as RawList;
      } finally {
        stack.unwind(base);
      }
    },
    length: (list) => memory.leafCountOf(check(list)) || tree.lengthOf(list),
    get<T extends Ref>(list: RawList, index: number): T {
      if (index >>> 0 < memory.leafCountOf(check(list)) && (index | 0) === index)
        return words[fieldsOf(list) + index] as T;
      return getFromTree(list, index) as T;
    },
    splice: (list, start, deleted, inserted) =>
      stack.frame(() => {
        const length = tree.lengthOf(memory.keep(check(list)));
        const end = checkIndex("start", start, length) + checkIndex("number deleted", deleted, length - start);
        return tree.splice(
          list,
          start,
          end,
          inserted === undefined ? NULL : buildLeaf(0, 1, () => inserted),
        ) as RawList;
      }),
  };
}

function textsOn(runtime: Runtime, check: Check): RawTexts {
  const { memory } = runtime;
  const rope = runtime.once(ropeOn);
  return {
    from: (string) => rope.from(string) as RawText,
    read: (text) => rope.toText(check(text), 0, rope.lengthOf(text)),
    concat: (a, b) => memory.stack.frame(() => rope.concat(check(a), check(b))) as RawText,
    compare: (a, b) => rope.compare(check(a), check(b)),
  };
}

function mapsOn<Key extends number>(runtime: Runtime, check: Check, keyType: unknown, lists: RawLists): RawMaps<Key> {
  const { memory } = runtime;
  const codec = mapCodec("sortedMap", runtime.codecFor(keyType), runtime.codecFor(text));
  const { entries } = codec;
  const { tree, tuple } = entries;
  const checkKey = (key: Key): number =>
    keyType === text ? check(key as number as Ref) : (pack(entries.key, key, "key") as number);
  const probeOf = (key: Key): Probe => entries.probeOf(checkKey(key));
  const valueOf = <T extends Ref>(entry: Ref): T => tuple.get(entry, EntryField.Value) as T;

  return {
    empty: () => memory.stack.frame(() => codec.create(NULL, 0)) as RawMap,
    size: (map) => codec.sizeOf(check(map)),
    get<T extends Ref>(map: RawMap, key: Key): T | Null {
      const entry = tree.find(codec.rootOf(check(map)), probeOf(key));
      return entry === NULL ? NULL : valueOf(entry);
    },
    set: (map, key, value) =>
      memory.stack.frame(() => {
        memory.keep(check(map));
        const entry = entries.create(entries.key.keep(checkKey(key)), memory.keep(check(value)));
        return codec.put(map, entry) as RawMap;
      }),
    remove: (map, key) =>
      memory.stack.frame(() => {
        const probe = probeOf(key);
        entries.key.keep(key);
        const root = tree.remove(codec.rootOf(memory.keep(check(map))), probe);
        return tree.hasResized ? (codec.create(root, codec.sizeOf(map) - 1) as RawMap) : map;
      }),
    values: (map) =>
      memory.stack.frame(() => {
        const cursor = new KeyCursor(tree, codec.rootOf(memory.keep(check(map))));
        return lists.build(codec.sizeOf(map), () => valueOf(cursor.next(codec.rootOf(map)) as Ref));
      }),
  };
}

const byRuntime = new WeakMap<Runtime, RawCollections>();

/** The lists, texts and maps of a heap. Their functions need no `this`: take them out, and keep them in constants. */
export function collections(heap: Mutator): RawCollections {
  const runtime = runtimeOf(heap);
  const known = byRuntime.get(runtime);
  if (known) return known;
  runtime.memory.moves.isSeenRaw = true;
  const { checkRef } = heap;
  const check: Check = checkRef ? (ref) => checkRef(ref, "The value for a collection") && ref : (ref) => ref;
  const lists = listsOn(runtime, check);
  const made = Object.freeze({
    lists,
    texts: textsOn(runtime, check),
    intMaps: mapsOn(runtime, check, i32, lists),
    textMaps: mapsOn<RawText>(runtime, check, text, lists),
  });
  byRuntime.set(runtime, made);
  return made;
}
