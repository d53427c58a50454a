import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { MapCodec } from "../kinds/maps/codec.js";
import type { Entries } from "../kinds/maps/entries.js";
import type { Rest, StoreEntries } from "../kinds/maps/store-entries.js";
import type { Owner } from "../trees/key-tree.js";
import { type Batches, type Undo, type Undoable, batchesOn } from "./batches.js";
import type { OwnerKind } from "./holdings.js";
import { OwnedHandle } from "./owned-handle.js";
import type { Escape, Ownership } from "./ownership.js";

/** A store adds nothing while less than this share of a full heap's reserve is left. It never takes any for that. */
const RESERVE_TO_ADD = 1 / 2;

/** A tree and its size, which change together, after everything that can fail. It is a store's own, or has escaped from one. */
export class Version implements Undoable {
  readonly entries: Entries;
  readonly hold: OwnedHandle;
  /** How often its entries have changed. */
  writes: number = 0;
  readonly #escape: Escape | undefined;
  readonly #batches: Batches;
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
    this.#batches = codec.runtime.once(batchesOn);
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
    this.hold.check();
    this.#batches.noteWrite(this);
    moves.isAdding = true;
    try {
      const packed = this.codec.forStores?.pack(key, value, this) ?? [key, value];
      if (packed === NULL) this.writes++;
      else this.#put(key, packed);
    } finally {
      moves.isAdding = isAdding;
    }
  }

  delete(key: unknown): boolean {
    const { tree } = this.entries;
    this.#batches.noteWrite(this);
    return this.hold.runtime.operate(() => {
      tree.memory.slotWriter?.pace();
      const probe = this.entries.probeFor(key);
      const { root, size } = this;
      const edited = tree.remove(root, probe, this.ownership);
      return tree.hasResized && this.#commit(root, edited, size, size - 1);
    });
  }

  clear(): void {
    this.#batches.noteWrite(this);
    this.hold.set(NULL);
    this.size = 0;
    this.writes++;
  }

  /** Takes the entries of another version of the same codec, which keeps them too. */
  restore(other: Version): void {
    this.hold.check();
    this.#batches.noteWrite(this);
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

  prepareUndo(): Undo {
    const before = this.copy("open batch");
    const apply = (): void => {
      if (this.hold.isReleased) return;
      this.hold.swap(before.hold);
      this.size = before.size;
      this.writes++;
    };
    return { apply, release: () => before.hold.release() };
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
    const { entries } = this;
    const { tree } = entries;
    const { stack, slotWriter } = tree.memory;
    const { depth } = stack;
    try {
      const isFlat = typeof packed === "number";
      const entry = isFlat ? tree.memory.keep(packed) : entries.pack(packed[0], packed[1]);
      const probe = isFlat
        ? entries.probeOfFlat(entry, (this.codec.forStores as StoreEntries).rank, key)
        : entries.probeOfTuple(entry);
      this.hold.check();
      const { hooks } = this.hold.runtime;
      if (hooks?.isReserveInUse) hooks.restoreReserve(RESERVE_TO_ADD);
      slotWriter?.pace();
      for (let isDone = false; !isDone;) {
        const { root, size } = this;
        const edited = tree.put(root, probe, entry, this.ownership);
        isDone = this.#commit(root, edited, size, size + Number(tree.hasResized));
      }
    } finally {
      if (stack.depth > depth) stack.unwind(depth);
    }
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
