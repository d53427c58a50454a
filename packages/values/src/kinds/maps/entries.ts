import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Codec, FlatForm, Item, Part, Runtime, ValueReader } from "../../contract/codec.js";
import { Tuple } from "../../contract/tuple.js";
import type { FlatReader } from "../../memory/flat-bytes.js";
import { type Cursor, KeyCursor } from "../../trees/key-cursor.js";
import type { Probe } from "../../trees/key-nodes.js";
import { KeyTree } from "../../trees/key-tree.js";
import { type TextOrder, sharedUnits } from "../../trees/text-hints.js";
import { compareItems, rankItem } from "../../walks/compare.js";
import { hashItem, unpack } from "../../walks/fold.js";
import { Packed, pack } from "../../walks/pack.js";
import { RopeCodec } from "../texts/codec.js";
import { type FlatEntries, flatEntriesOn } from "./flat-entries.js";
import { type FlatOrder, compareSought, flatOrderOf } from "./key-order.js";
import { seek } from "./sought.js";

function keyTreeOn({ memory }: Runtime): KeyTree {
  return new KeyTree(memory);
}

function sortedTextTreeOn({ memory }: Runtime): KeyTree {
  return new KeyTree(memory, true);
}

export enum EntryField {
  Key = 0,
  Value = 1,
}

/**
 * The entries of one type of map, set or store, and their order. An entry is a tuple of its key and its value, or is flat. A
 * set's entries have no value.
 *
 * Packing a key or a value may collect, and may run the user's code. So callers get their probe or entry first, and
 * only then read the root of their tree.
 */
export class Entries implements TextOrder {
  readonly tree: KeyTree;
  readonly tuple: Tuple;
  readonly #flat: FlatEntries;
  /** By field, once a flat entry has been read. */
  readonly #forms: (FlatForm | undefined)[] = [undefined, undefined];
  #flatOrder: FlatOrder | undefined;

  constructor(
    readonly key: Codec,
    readonly value: Codec | undefined,
    readonly isSorted: boolean,
  ) {
    this.tree = key.runtime.once(isSorted && key instanceof RopeCodec ? sortedTextTreeOn : keyTreeOn);
    this.tuple = new Tuple(key.memory, "Entry", value ? [key, value] : [key]);
    this.#flat = key.runtime.once(flatEntriesOn);
  }

  /** A probe for the user's key. It allocates only for a key that has parts, and is not flat. */
  probeFor(input: unknown): Probe {
    return this.probeOf(seek(this.key, input, "key"));
  }

  /** A probe for a pinned key. */
  probeOf(key: Part): Probe {
    return { rank: this.rankOf(key), key, order: this };
  }

  rankOf(key: Part): number {
    return this.isSorted ? rankItem(this.key, key) : hashItem(this.key, key);
  }

  /** A probe for the key of a pinned entry that is not flat. */
  probeOfTuple(entry: Ref): Probe {
    return this.probeOf(this.key.keep(this.tuple.get(entry, EntryField.Key)));
  }

  /** The same for an entry of either form. */
  probeOfEntry(entry: Ref): Probe {
    return this.#flat.isFlat(entry) ? this.probeOf(this.partOf(entry, EntryField.Key)) : this.probeOfTuple(entry);
  }

  /** The same for a flat one. The input that it was made of may save reading it back. */
  probeOfFlat(entry: Ref, rank: number, input: unknown): Probe {
    const codec = this.key;
    const key = codec.isLeaf && typeof input !== "object" ? codec.probe(input) : this.partOf(entry, EntryField.Key);
    return { rank, key, order: this };
  }

  /** A pinned tuple for the user's key and value. */
  pack(keyInput: unknown, valueInput: unknown): Ref {
    const key = this.key.keep(pack(this.key, keyInput, "key"));
    return this.create(key, this.value?.keep(pack(this.value, valueInput, "value")));
  }

  /** A pinned tuple of pinned items. As in a `Map`, the key -0 becomes 0. */
  create(key: Item, value: Item = 0): Ref {
    return this.key.memory.keep(this.tuple.create([key === 0 ? 0 : key, value]));
  }

  /** The tree with a pinned entry that is not flat. Sets `tree.hasResized`. */
  put(root: Ref | Null, entry: Ref): Ref {
    return this.tree.put(root, this.probeOfTuple(entry), entry);
  }

  compareWithEntry(key: Part, entry: Ref): number {
    if (this.#flat.isFlat(entry)) {
      const form = this.#formOf(EntryField.Key);
      if (form.compareWith && typeof key === "string") return form.compareWith(key, this.#flat.open(entry));
      return (this.#flatOrder ??= flatOrderOf(this.key))(key, this.#flat.open(entry));
    }
    // The value is likely to be wanted next, so its cache miss may as well overlap the key's.
    if (this.value?.words === 0) this.key.memory.prefetch(this.tuple.get(entry, EntryField.Value) as Ref);
    return compareSought(this.key, key, this.tuple.get(entry, EntryField.Key));
  }

  startOfKey(entry: Ref, count: number): string {
    const key = this.partOf(entry, EntryField.Key) as Ref | string;
    const { rope } = this.key as RopeCodec;
    return typeof key === "string" ? key : rope.toText(key, 0, Math.min(count, rope.lengthOf(key)));
  }

  divergence(text: string, entry: Ref): number {
    if (this.#flat.isFlat(entry))
      return this.#formOf(EntryField.Key).compareWith?.(text, this.#flat.open(entry)) as number;
    const key = this.startOfKey(entry, text.length + 1);
    return key === text ? 0 : (text < key ? -1 : 1) * (sharedUnits(text, key) + 1);
  }

  compareKeys(a: Ref, b: Ref): number {
    return this.compareWithEntry(this.partOf(a, EntryField.Key), b);
  }

  /** Whether nobody could tell their values apart, not even by the sign of a zero. */
  haveSameValue(a: Ref, b: Ref): boolean {
    const { value } = this;
    if (!value || this.#flat.areCopies(a, b)) return true;
    const [partA, partB] = [this.partOf(a, EntryField.Value), this.partOf(b, EntryField.Value)];
    return value.words > 0 ? Object.is(partA, partB) : compareItems(value, partA, partB, true) === 0;
  }

  /** The bytes of an entry with all its parts, counted only until they are above a limit. */
  weigh(entry: Ref, limit: number): number {
    const { memory } = this.key;
    let bytes = 0;
    for (const pending = [entry]; pending.length > 0 && bytes <= limit;) {
      const ref = pending.pop() as Ref;
      const { refs = 0, slotBytes = Infinity } = memory.typeOf(ref) ?? {};
      bytes += slotBytes;
      for (let i = 0; i < refs; i++) if (memory.childOf(ref, i) !== NULL) pending.push(memory.childOf(ref, i));
    }
    return bytes;
  }

  /** The key or the value, as the walks see it. */
  partOf(entry: Ref, field: EntryField): Part {
    if (!this.#flat.isFlat(entry)) return this.tuple.get(entry, field);
    return this.#formOf(field).readPart(this.#open(entry, field));
  }

  unpack(entry: Ref, field: EntryField): unknown {
    if (this.#flat.isFlat(entry)) return this.#formOf(field).read(this.#open(entry, field));
    return unpack(this.tuple.codecs[field], this.tuple.get(entry, field));
  }

  readonly readKey = (entry: Ref): unknown => this.unpack(entry, EntryField.Key);
  readonly readWholeValue = (entry: Ref): unknown => this.unpack(entry, EntryField.Value);

  /** What reads the value of an entry in one way. */
  readerOf({ ofFlat, ofItem }: ValueReader): (entry: Ref) => unknown {
    const [flat, { tuple }, keyForm] = [this.#flat, this, this.key.flat as FlatForm];
    return (entry) => {
      if (!flat.isFlat(entry)) return ofItem(tuple.get(entry, EntryField.Value));
      const from = flat.open(entry);
      keyForm.skip(from);
      return ofFlat?.(from);
    };
  }

  /** A view needs an object of its own, so a flat value, which is small, is copied to one. */
  view(entry: Ref, field: EntryField): unknown {
    if (!this.#flat.isFlat(entry)) return this.tuple.view(entry, field);
    const codec = this.tuple.codecs[field];
    const input = this.inputOf(entry, field);
    if (codec.words > 0 || codec.name === "string") return input;
    const { reader } = codec.runtime;
    return reader ? reader.viewOf(codec, input) : codec.view(pack(codec, input, "value"));
  }

  /** An input that packs to just what an entry has. An object in it is pinned. */
  inputOf(entry: Ref, field: EntryField): unknown {
    if (!this.#flat.isFlat(entry)) return new Packed(this.tuple.codecs[field].keep(this.tuple.get(entry, field)));
    const from = this.#open(entry, field);
    from.keepsChoices = true;
    try {
      return this.#formOf(field).read(from);
    } finally {
      from.keepsChoices = false;
    }
  }

  /** Reads each entry of a range, or all. `root` is asked where the tree is at every step. */
  *iterate<T>(root: () => Ref | Null, read: (entry: Ref) => T, range?: Cursor): Generator<T, undefined> {
    const cursor = range ?? new KeyCursor(this.tree, root());
    for (let entry; (entry = cursor.next(root())) !== NULL;) yield read(entry);
    return undefined;
  }

  #formOf(field: EntryField): FlatForm {
    return (this.#forms[field] ??= this.tuple.codecs[field].flat as FlatForm);
  }

  #open(entry: Ref, field: EntryField): FlatReader {
    const from = this.#flat.open(entry);
    if (field === EntryField.Value) this.#formOf(EntryField.Key).skip(from);
    return from;
  }
}
