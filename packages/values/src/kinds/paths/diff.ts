// The differences between two values, by path. The walk allocates nothing on the heap, so addresses hold still. It knows the kinds by
// their names, so that a bundle of a program without lists or JSON still has neither.

import { NULL, type Ref } from "@catalpa/alloc";
import type { Codec, CompositeCodec, Part } from "../../contract/codec.js";
import { partsOf } from "../../contract/flat-value.js";
import { KeyDiff } from "../../trees/key-diff.js";
import { commonRuns } from "../../walks/common-runs.js";
import { compareItems } from "../../walks/compare.js";
import { detach, unpack } from "../../walks/fold.js";
import type { DictionaryCodec } from "../dictionaries/codec.js";
import type { JsonCodec } from "../json/codec.js";
import { forEachGap, likelyRuns, unsharedOffsets, unsharedStretches } from "../lists/alignment.js";
import type { ListCodec } from "../lists/codec.js";
import { type ChangeKind, withKind } from "../maps/changes.js";
import type { MapCodec } from "../maps/codec.js";
import { EntryField } from "../maps/entries.js";
import type { OptionalCodec } from "../optional/codec.js";
import type { RecordCodec } from "../records/codec.js";

/** One part in which two versions of a cell differ. A side that has no such part is `undefined`. */
export interface PathChange {
  /** An `"added"` at a list's index inserts there. It is not enumerable. */
  readonly kind: ChangeKind;
  /** The fields, indices and keys that lead to it, once all earlier changes have been made. */
  readonly path: readonly unknown[];
  readonly before: unknown;
  readonly after: unknown;
}

/** A step is a name, an index, or what gives a map's key. */
interface Path {
  readonly parent: Path | undefined;
  readonly step: string | number | (() => unknown);
}

/** Two parts at one path. One may be missing. */
type Pair = readonly [path: Path | undefined, codec: Codec, older: Part | undefined, newer: Part | undefined];

/** A `custom` type runs the user's code, which may allocate. So such a value is only copied now, and decoded when the walk has ended. */
function later(codec: Codec, part: Part | undefined): () => unknown {
  if (part === undefined) return () => undefined;
  const copy = codec.hasUserCode ? detach(codec, part) : undefined;
  const plain = copy === undefined ? unpack(codec, part) : undefined;
  return () => (copy === undefined ? plain : unpack(codec, copy));
}

function pairsOfLists(parent: Path | undefined, codec: ListCodec, a: Part, b: Part): Pair[] {
  const pairs: Pair[] = [];
  for (const stretch of unsharedStretches(codec, a, b)) {
    const { older, newer, newerAt } = stretch;
    const add = (index: number, before?: Part, after?: Part): unknown =>
      pairs.push([{ parent, step: newerAt + index }, codec.element, before, after]);
    let [i, j] = [0, 0];
    // An empty run would split a replacement into a deletion and an addition.
    const runs = likelyRuns(codec.element, stretch).filter(
      ([, , length], at, all) => length > 0 || at === all.length - 1,
    );
    for (const [x, y, length] of runs) {
      while (i < x && j < y) add(j, older[i++], newer[j++]);
      while (i < x) add(j, older[i++], undefined);
      while (j < y) add(j, undefined, newer[j++]);
      while (i < x + length) add(j, older[i++], newer[j++]);
    }
  }
  return pairs;
}

/** A key that has only moved is no change. */
function pairsOfDictionaries(parent: Path | undefined, codec: DictionaryCodec, a: Ref, b: Ref): Pair[] {
  const { keys, values, element } = codec;
  const [olderKeys, newerKeys, olderValues, newerValues] = [
    codec.keysOf(a),
    codec.keysOf(b),
    codec.valuesOf(a),
    codec.valuesOf(b),
  ];
  const pairs: Pair[] = [];
  const add = (step: string, i: number, j: number): unknown =>
    pairs.push([
      { parent, step },
      element,
      i < 0 ? undefined : values.get(olderValues, i),
      j < 0 ? undefined : values.get(newerValues, j),
    ]);
  let [olderAt, newerAt] = [0, 0];
  const addKeptUpTo = (end: number): void => {
    for (const offset of unsharedOffsets(values, olderValues, olderAt, newerValues, newerAt, end - olderAt))
      add(keys.nameAt(newerKeys, newerAt + offset), olderAt + offset, newerAt + offset);
  };
  const numbers = new Map<string, number>();
  const numberOf = (name: string): number => numbers.get(name) ?? numbers.set(name, numbers.size).size - 1;
  for (const stretch of unsharedStretches(keys.names, keys.namesOf(olderKeys), keys.namesOf(newerKeys))) {
    const [older, newer] = [stretch.older, stretch.newer].map((names) =>
      names.map((name) => unpack(keys.names.element, name) as string),
    );
    forEachGap(commonRuns(older.map(numberOf), newer.map(numberOf)), (i, iEnd, j, jEnd) => {
      addKeptUpTo(stretch.olderAt + i);
      for (; i < iEnd; i++) if (keys.find(newerKeys, older[i]) < 0) add(older[i], stretch.olderAt + i, -1);
      for (; j < jEnd; j++) add(newer[j], keys.find(olderKeys, newer[j]), stretch.newerAt + j);
      [olderAt, newerAt] = [stretch.olderAt + iEnd, stretch.newerAt + jEnd];
    });
  }
  addKeptUpTo(keys.countOf(olderKeys));
  return pairs;
}

/** A set's element is both the last step and the value. */
function pairsOfMaps(parent: Path | undefined, codec: MapCodec, a: Ref, b: Ref): Pair[] {
  const { entries } = codec;
  const [field, pairs] = [entries.value ? EntryField.Value : EntryField.Key, [] as Pair[]];
  const diff = new KeyDiff(entries.tree, {
    compareKeys: (x, y) => entries.compareKeys(x, y),
    haveSameValue: () => !entries.value,
  });
  while (diff.next(codec.rootOf(a), codec.rootOf(b))) {
    const [older, newer] = [diff.before, diff.after].map((entry) =>
      entry === NULL ? undefined : entries.partOf(entry, field),
    );
    const step = later(entries.key, entries.partOf((diff.after || diff.before) as Ref, EntryField.Key));
    pairs.push([{ parent, step }, entries.value ?? entries.key, older, newer]);
  }
  return pairs;
}

/** An optional field that is absent is missing. */
function fieldOf(codec: Codec, part: Part): Part | undefined {
  return codec.name === "optional" && partsOf(codec as OptionalCodec, part).tag === 0 ? undefined : part;
}

/** The parts of two values, or undefined if they can only be compared as wholes. */
function pairsOf(parent: Path | undefined, codec: CompositeCodec, a: Part, b: Part): Pair[] | undefined {
  const { name } = codec;
  if (name === "list") return pairsOfLists(parent, codec as ListCodec, a, b);
  if (name === "map" || name === "sortedMap" || name === "set")
    return pairsOfMaps(parent, codec as MapCodec, a as Ref, b as Ref);
  if (name === "dictionary") return pairsOfDictionaries(parent, codec as DictionaryCodec, a as Ref, b as Ref);
  const [older, newer] = [partsOf(codec, a), partsOf(codec, b)];
  if (name === "custom" || older.tag !== newer.tag) return undefined;
  if (name === "json" && (codec as JsonCodec).isObject(a))
    return pairsOfDictionaries(parent, (codec as JsonCodec).dictionaries, a as Ref, b as Ref);
  const fields = (codec as unknown as Partial<RecordCodec>).variants?.[older.tag].fieldNames;
  const pairs: Pair[] = [];
  for (let i = 0; older.next() && newer.next(); i++) {
    const path = fields ? { parent, step: fields[i] } : name === "tuple" ? { parent, step: i } : parent;
    const { codec: inner } = older;
    pairs.push(
      fields
        ? [path, inner, fieldOf(inner, older.item), fieldOf(inner, newer.item)]
        : [path, inner, older.item, newer.item],
    );
  }
  return pairs;
}

function stepsOf(path: Path | undefined): unknown[] {
  const steps: unknown[] = [];
  for (; path; path = path.parent) steps.push(typeof path.step === "function" ? path.step() : path.step);
  return steps.reverse();
}

/** The changes that turn one value into another, in the order in which they are to be made. */
export function diffByPath(type: Codec, older: Part, newer: Part): PathChange[] {
  const found: (() => PathChange)[] = [];
  for (const pending: Pair[] = [[undefined, type, older, newer]]; pending.length > 0;) {
    const [path, codec, a, b] = pending.pop() as Pair;
    if (Object.is(a, b)) continue;
    const hasBoth = a !== undefined && b !== undefined;
    const parts = hasBoth && !codec.isLeaf ? pairsOf(path, codec, a, b) : undefined;
    for (let i = (parts?.length ?? 0) - 1; i >= 0; i--) pending.push((parts as Pair[])[i]);
    if (parts || (hasBoth && codec.words === 0 && compareItems(codec, a, b, true) === 0)) continue;
    const [before, after] = [later(codec, a), later(codec, b)];
    found.push(() =>
      withKind(
        { path: stepsOf(path), before: before(), after: after() },
        hasBoth ? "changed" : a === undefined ? "added" : "deleted",
      ),
    );
  }
  return found.map((read) => read());
}
