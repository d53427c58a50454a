import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Codec, Item, Runtime } from "../../contract/codec.js";
import { Tuple } from "../../contract/tuple.js";
import { KeyCursor } from "../../trees/key-cursor.js";
import type { Probe } from "../../trees/key-nodes.js";
import { KeyTree } from "../../trees/key-tree.js";
import { compareItems } from "../../walks/compare.js";
import { hashItem, unpack } from "../../walks/fold.js";
import { pack, probe } from "../../walks/pack.js";

export function keyTreeOn({ memory }: Runtime): KeyTree {
  return new KeyTree(memory);
}

export enum EntryField {
  Key = 0,
  Value = 1,
}

/**
 * The entries of one type of map, set or store, and their order. A set's entries have no value.
 *
 * Packing a key or a value may collect, and may run the user's code. So callers get their probe or entry first, and
 * only then read the root of their tree.
 */
export class Entries {
  readonly tree: KeyTree;
  readonly tuple: Tuple;
  readonly #isSorted: boolean;

  constructor(
    readonly key: Codec,
    readonly value: Codec | undefined,
    isSorted: boolean,
  ) {
    this.tree = key.runtime.once(keyTreeOn);
    this.tuple = new Tuple(key.memory, "Entry", value ? [key, value] : [key]);
    this.#isSorted = isSorted;
  }

  /** A probe for the user's key. It allocates only for a key that has parts. */
  probeFor(input: unknown): Probe {
    const { reader } = this.key.runtime;
    if (reader && !this.key.isLeaf) {
      const { hash, compareWith } = reader.copy(this.key, input, "key");
      const compareWithEntry = (_: Item, entry: Ref): number => compareWith(this.tuple.get(entry, EntryField.Key));
      return { rank: this.#isSorted ? 0 : hash, key: 0, order: { compareWithEntry } };
    }
    const key = probe(this.key, input, "key");
    return this.probeOf(typeof key === "string" ? key : this.key.keep(key));
  }

  /** A probe for a pinned key. */
  probeOf(key: Item): Probe {
    const codec = this.key;
    const rank = !this.#isSorted ? hashItem(codec, key) : codec.isLeaf ? codec.rank(key) : 0;
    return { rank, key, order: this };
  }

  /** A pinned entry for the user's key and value. */
  pack(keyInput: unknown, valueInput: unknown): Ref {
    const key = this.key.keep(pack(this.key, keyInput, "key"));
    return this.create(key, this.value?.keep(pack(this.value, valueInput, "value")));
  }

  /** A pinned entry of pinned items. As in a `Map`, the key -0 becomes 0. */
  create(key: Item, value: Item = 0): Ref {
    return this.key.memory.keep(this.tuple.create([key === 0 ? 0 : key, value]));
  }

  /** The tree with a pinned entry. Sets `tree.added`. */
  put(root: Ref | Null, entry: Ref): Ref {
    return this.tree.put(root, this.probeOf(this.key.keep(this.tuple.get(entry, EntryField.Key))), entry);
  }

  compareWithEntry(key: Item, entry: Ref): number {
    // The value is likely to be wanted next, so its cache miss may as well overlap the key's.
    if (this.value?.words === 0) this.key.memory.prefetch(this.tuple.get(entry, EntryField.Value) as Ref);
    return compareItems(this.key, key, this.tuple.get(entry, EntryField.Key));
  }

  unpack(entry: Ref, field: EntryField): unknown {
    return unpack(this.tuple.codecs[field], this.tuple.get(entry, field));
  }

  /** Reads each entry from `start` up to `end`. `root` is asked where the tree is at every step. */
  *iterate<T>(
    root: () => Ref | Null,
    read: (entry: Ref) => T,
    start?: KeyCursor,
    end?: KeyCursor,
  ): Generator<T, undefined> {
    const cursor = start ?? new KeyCursor(this.tree, root());
    while (!end || cursor.isBefore(end)) {
      const entry = cursor.next(root());
      if (entry === NULL) break;
      yield read(entry);
    }
    return undefined;
  }
}
