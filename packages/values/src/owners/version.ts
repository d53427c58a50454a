import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { MapCodec } from "../kinds/maps/codec.js";
import type { Entries } from "../kinds/maps/entries.js";
import type { EntryOwner, Rest, StoreEntries } from "../kinds/maps/store-entries.js";
import type { Probe } from "../trees/key-nodes.js";
import type { Owner, SortedEntries } from "../trees/key-tree.js";
import { type Batches, type Undo, type Undoable, batchesOn } from "./batches.js";
import type { OwnerKind } from "./holdings.js";
import { OwnedHandle } from "./owned-handle.js";
import type { Escape, Ownership } from "./ownership.js";

/** A store adds nothing while less than this share of a full heap's reserve is left. It never takes any for that. */
const RESERVE_TO_ADD = 1 / 2;

/** The indexes of one version of a store. `indexes.ts` has them. */
export interface Followers extends Undoable {
  /** For a snapshot. */
  copy(): Followers;
  /** The store has gone back to a time before it had any. */
  outdate(): void;
  release(): void;
}

/** A tree and its size, which change together, after everything that can fail. It is a store's own, or has escaped from one. */
export class Version implements Undoable {
  readonly entries: Entries;
  readonly hold: OwnedHandle;
  /** How often its entries have changed. */
  writes: number = 0;
  indexes: Followers | undefined;
  readonly #escape: Escape | undefined;
  /** An index has none, since its store undoes it. */
  readonly #batches: Batches | undefined;
  /** Stands for a store with no entries, so that packing overwrites none. */
  readonly #empty: EntryOwner;
  /** For an iterator's version: who owns the branches that `dropBefore` has made. */
  #dropper: Owner | undefined;

  /** @param map For a reader, which cannot allocate: the owner's map of this very version. */
  constructor(
    readonly codec: MapCodec,
    kind: OwnerKind,
    root: Ref | Null,
    public size: number,
    readonly ownership: Ownership,
    escape?: Escape,
    readonly map?: Ref,
  ) {
    this.entries = codec.entries;
    this.#escape = escape;
    this.#batches = kind === "index" ? undefined : codec.runtime.once(batchesOn);
    this.#empty = { root: NULL, ownership };
    this.hold = new OwnedHandle(codec.runtime, kind, root, escape && ownership.end.bind(ownership, escape));
  }

  get root(): Ref | Null {
    const root = this.hold.get();
    return this.size === 0 ? NULL : root;
  }

  /** The same entries, which no later write changes. */
  copy(kind: OwnerKind): Version {
    const { root } = this;
    const ownership = this.ownership;
    return new Version(this.codec, kind, root, this.size, ownership, ownership.escape(this.#escape), this.map);
  }

  view(): unknown {
    const { codec, root, size, map } = this;
    this.ownership.escapeForGood(this.#escape);
    return codec.runtime.operate(() => codec.view(map ?? codec.create(root, size)));
  }

  /** The entry, which is valid until the next allocation, or null. */
  find(key: unknown): Ref | Null {
    return this.codec.forStores?.find(this.root, key) ?? this.#search(key);
  }

  set(key: unknown, value: unknown): void {
    const { moves } = this.entries.tree.memory;
    const { isAdding } = moves;
    this.noteWrite();
    moves.isAdding = true;
    try {
      const packed = this.codec.forStores?.pack(key, value, this) ?? [key, value];
      if (packed === NULL) this.writes++;
      else this.#put(key, packed);
    } finally {
      moves.isAdding = isAdding;
    }
  }

  /** A pinned entry for a key and a value, which overwrites none, and the probe for it. */
  packEntry(key: unknown, value: unknown, mayBeFlat: boolean = true): [entry: Ref, probe: Probe] {
    return this.#entryOf(
      key,
      ((mayBeFlat ? this.codec.forStores?.pack(key, value, this.#empty) : undefined) ?? [key, value]) as Ref | Rest,
    );
  }

  /** Puts in a pinned entry. Its caller unwinds the stack. */
  putEntry(entry: Ref, probe: Probe): void {
    const { tree } = this.entries;
    this.#prepareToAdd();
    for (let isDone = false; !isDone;) {
      const { root, size } = this;
      const edited = tree.put(root, probe, entry, this.ownership);
      isDone = this.#commit(root, edited, size, size + Number(tree.hasResized));
    }
  }

  /** For a version that nobody else has yet: adds a leaf of pinned entries, whose keys come after all of its own. */
  appendLeaf(entries: SortedEntries): void {
    this.#prepareToAdd();
    const { root, size } = this;
    this.#commit(root, this.entries.tree.appendLeaf(root as Ref, entries, this.ownership), size, size + entries.length);
  }

  /** For a version that is empty, and that nobody else has yet. */
  build(entries: SortedEntries): void {
    this.#commit(NULL, this.entries.tree.build(entries, this.ownership), 0, entries.length);
    this.#prepareToAdd();
  }

  delete(key: unknown): boolean {
    this.noteWrite();
    return this.hold.runtime.operate(() => this.deleteEntry(this.entries.probeFor(key)));
  }

  /** Its caller unwinds the stack. */
  deleteEntry(probe: Probe): boolean {
    const { tree } = this.entries;
    tree.memory.slotWriter?.pace();
    const { root, size } = this;
    const edited = tree.remove(root, probe, this.ownership);
    return tree.hasResized && this.#commit(root, edited, size, size - 1);
  }

  clear(): void {
    this.noteWrite();
    this.hold.set(NULL);
    this.size = 0;
    this.writes++;
  }

  /** Takes the entries of another version of the same codec, which keeps them too. */
  restore(other: Version): void {
    this.noteWrite();
    // A snapshot of this store has escaped already, and its nodes are the store's own again once it is released.
    if (other.ownership !== this.ownership) {
      other.ownership.escapeForGood(other.#escape);
      this.ownership.shareAll();
    }
    const { root, size } = other;
    this.hold.set(root);
    this.size = size;
    this.writes++;
  }

  /** Call it before a write that is made of entries. It may collect. */
  noteWrite(): void {
    this.hold.check();
    this.#batches?.noteWrite(this);
  }

  prepareUndo(): Undo {
    const before = this.copy("open batch");
    let indexes: Undo | undefined;
    try {
      indexes = this.indexes?.prepareUndo();
    } catch (error) {
      before.hold.release();
      throw error;
    }
    const apply = (): void => {
      if (this.hold.isReleased) return;
      this.hold.swap(before.hold);
      this.size = before.size;
      this.writes++;
      if (indexes) indexes.apply();
      else this.indexes?.outdate();
    };
    return { apply, release: () => (before.hold.release(), indexes?.release()) };
  }

  /** For an iterator's version: lets go of all that lies before a cursor's path. It may collect. */
  dropBefore(path: readonly number[]): void {
    const { tree } = this.entries;
    if (!tree.memory.slotWriter?.isOpen) return;
    const owner = (this.#dropper ??= { sharedUpTo: tree.lastEpoch, epoch: ++tree.lastEpoch });
    this.hold.runtime.operate(() => {
      for (let level = 0; level < path.length; level++) {
        const root = this.root as Ref;
        const edited = tree.dropBefore(root, path, level, owner);
        if (edited !== root) this.hold.set(edited);
      }
    });
  }

  #search(key: unknown): Ref | Null {
    return this.hold.runtime.operate(() => {
      const probe = this.entries.probeFor(key);
      return this.entries.tree.find(this.root, probe);
    });
  }

  #put(key: unknown, packed: Ref | Rest): void {
    const { stack } = this.entries.tree.memory;
    const { depth } = stack;
    try {
      const [entry, probe] = this.#entryOf(key, packed);
      this.putEntry(entry, probe);
    } finally {
      if (stack.depth > depth) stack.unwind(depth);
    }
  }

  #entryOf(key: unknown, packed: Ref | Rest): [entry: Ref, probe: Probe] {
    const { entries } = this;
    if (typeof packed === "number") {
      const { rank, sortedKey } = this.codec.forStores as StoreEntries;
      const probe =
        sortedKey === undefined ? entries.probeOfFlat(packed, rank, key) : { rank, key: sortedKey, order: entries };
      return [entries.tree.memory.keep(packed), probe];
    }
    const entry = entries.pack(packed[0], packed[1]);
    return [entry, entries.probeOfTuple(entry)];
  }

  #prepareToAdd(): void {
    this.hold.check();
    const { hooks, memory } = this.hold.runtime;
    if (hooks?.isReserveInUse) hooks.restoreReserve(RESERVE_TO_ADD);
    memory.slotWriter?.pace();
  }

  /**
   * Returns false if a listener has emptied the version since it had `sizeBefore`, which is all that one can do without
   * allocating. Then the write must be made again.
   */
  #commit(rootBefore: Ref | Null, root: Ref | Null, sizeBefore: number, size: number): boolean {
    if (root === rootBefore) this.hold.check();
    else if (this.size === sizeBefore) this.hold.set(root);
    if (this.size !== sizeBefore) return false;
    this.size = size;
    this.writes++;
    return true;
  }
}
