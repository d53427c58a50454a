import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Probe } from "../../trees/key-nodes.js";
import type { Undo } from "../batches.js";
import type { Followers, Version } from "../version.js";
import { type Definition, Row } from "./definition.js";

/** One index at one version of its store. */
interface Kept {
  readonly definition: Definition;
  readonly index: Version;
  /**
   * An outdated index is empty, and is rebuilt at its next use. A step that must not fail, such as an undo, marks an index so when it
   * cannot update it.
   */
  isOutdated: boolean;
}

/** What one write does to one index: the texts that it adds and removes. */
interface Edit {
  readonly kept: Kept;
  readonly added: string | undefined;
  readonly removed: string | undefined;
}

/** Runs `make` for each item, and if one fails, releases what the others have made. */
function allOrNothing<T, R>(items: readonly T[], make: (item: T) => R, release: (made: R) => void): R[] {
  const made: R[] = [];
  try {
    for (const item of items) made.push(make(item));
    return made;
  } catch (error) {
    made.forEach(release);
    throw error;
  }
}

/**
 * The indexes of a store or a snapshot. A store that has any is written through this.
 *
 * A write runs the user's code first, then adds to the indexes, then changes the store, and only then removes from the indexes. So
 * all that is left to do after a failure, or after the store has changed, is to remove, for which a full heap keeps room.
 */
export class Indexes implements Followers {
  readonly #rows: Version | undefined;
  #all: readonly Kept[];
  #isBusy: boolean = false;

  /** @param rows None for a snapshot, which is never written. */
  constructor(rows: Version | undefined, all: readonly Kept[] = []) {
    this.#rows = rows;
    this.#all = all;
  }

  /** One index, if this version has it. */
  get(definition: Definition): Version | undefined {
    const kept = this.#all.find((one) => one.definition === definition);
    if (kept?.isOutdated) this.#exclusively(() => this.#renew(kept));
    return kept?.index;
  }

  /** @param built The index of the present rows, if it has been built already. */
  add(definition: Definition, built?: Version): void {
    try {
      const index = built ?? this.#exclusively((rows) => definition.build(rows));
      this.#all = [...this.#all, { definition, index, isOutdated: false }];
    } finally {
      this.#detachIfEmpty();
    }
  }

  remove(definition: Definition): void {
    this.#checkIdle();
    this.#all.find((one) => one.definition === definition)?.index.hold.release();
    this.#all = this.#all.filter((one) => one.definition !== definition);
    this.#detachIfEmpty();
  }

  set(key: unknown, value: unknown): void {
    const rows = this.#rows as Version;
    const { moves, stack } = rows.entries.tree.memory;
    const [{ isAdding }, { depth }] = [moves, stack];
    this.#checkIdle();
    rows.noteWrite();
    moves.isAdding = true;
    try {
      const [entry, probe] = rows.packEntry(key, value);
      this.#isBusy = true;
      for (const kept of this.#all) if (kept.isOutdated) this.#renew(kept);
      this.#write(probe, entry);
    } finally {
      moves.isAdding = isAdding;
      this.#isBusy = false;
      if (stack.depth > depth) stack.unwind(depth);
    }
  }

  delete(key: unknown): boolean {
    const { entries, hold } = this.#rows as Version;
    return hold.runtime.operate(() => {
      const probe = entries.probeFor(key);
      return this.#exclusively((rows) => (rows.noteWrite(), this.#write(probe, NULL)));
    });
  }

  clear(): void {
    this.#exclusively((rows) => rows.clear());
    this.outdate();
  }

  restore(other: Version): void {
    if (other === this.#rows) return;
    this.#exclusively((rows) => {
      const theirs = other.indexes instanceof Indexes ? other.indexes : undefined;
      const own = this.#all;
      // The user's code may write to `other`, if that is a store.
      const source = other.copy("snapshot");
      const copyOf = ({ definition }: Kept): Version =>
        theirs?.get(definition)?.copy("index") ?? definition.build(source);
      let copies: Version[] = [];
      try {
        copies = allOrNothing(own, copyOf, ({ hold }) => hold.release());
        rows.restore(source);
        own.forEach((kept, i) => this.#take(kept, copies[i]));
      } finally {
        for (const { hold } of [source, ...copies]) hold.release();
      }
    });
  }

  copy(): Indexes {
    const copyOf = ({ definition }: Kept): Kept => ({
      definition,
      index: (this.get(definition) as Version).copy("index"),
      isOutdated: false,
    });
    return new Indexes(
      undefined,
      allOrNothing(this.#all, copyOf, ({ index }) => index.hold.release()),
    );
  }

  prepareUndo(): Undo {
    const before = this.#all.map((kept) => ({ kept, isOutdated: kept.isOutdated }));
    const undos = allOrNothing(
      before,
      ({ kept }) => kept.index.prepareUndo(),
      (undo) => undo.release(),
    );
    const apply = (): void => {
      const now = (this.#rows?.indexes as Indexes | undefined) ?? this;
      for (const kept of now.#all) {
        const at = before.findIndex((one) => one.kept === kept);
        if (at < 0) this.#outdateOne(kept);
        else kept.isOutdated = (undos[at].apply(), before[at].isOutdated);
      }
    };
    return { apply, release: () => undos.forEach((undo) => undo.release()) };
  }

  outdate(): void {
    for (const kept of this.#all) this.#outdateOne(kept);
  }

  release(): void {
    for (const { index } of this.#all) index.hold.release();
    this.#all = [];
  }

  #checkIdle(): void {
    if (this.#isBusy)
      throw new TypeError("A store cannot be written while its indexes are, as from within an index's toKey.");
  }

  #exclusively<T>(action: (rows: Version) => T): T {
    this.#checkIdle();
    this.#isBusy = true;
    try {
      return action(this.#rows as Version);
    } finally {
      this.#isBusy = false;
    }
  }

  /** Puts in a pinned entry, or with null deletes one. Returns whether the key was there. */
  #write(probe: Probe, entry: Ref | Null): boolean {
    const rows = this.#rows as Version;
    const { entries } = rows;
    const before = entries.tree.memory.keep(entries.tree.find(rows.root, probe));
    const old = before === NULL ? undefined : new Row(entries, before);
    const row = entry === NULL ? undefined : new Row(entries, entry);
    const edits: Edit[] = [];
    for (const kept of this.#all) {
      if (kept.isOutdated) continue;
      const removed = kept.definition.textOf(old);
      const added = kept.definition.textOf(row);
      if (removed !== added) edits.push({ kept, added, removed });
    }
    let done = 0;
    try {
      for (; done < edits.length; done++) {
        const { kept, added } = edits[done];
        if (added !== undefined) kept.index.putEntry(...kept.definition.entryOf(kept.index, added, row as Row));
      }
      if (entry === NULL) rows.deleteEntry(probe);
      else rows.putEntry(entry, probe);
    } catch (error) {
      for (const { kept, added } of edits.slice(0, done)) this.#removeFrom(kept, added);
      throw error;
    }
    if (edits.every(({ kept, removed }) => this.#removeFrom(kept, removed))) return before !== NULL;
    this.outdate();
    rows.putEntry(before as Ref, probe);
    for (const kept of this.#all) kept.isOutdated = true;
    throw new TypeError(
      "An index's toKey gives a row another key than it did before. It must depend on its arguments alone.",
    );
  }

  /** Returns false if the index has no such text. */
  #removeFrom(kept: Kept, text: string | undefined): boolean {
    const { moves } = kept.index.entries.tree.memory;
    moves.isAdding = false;
    try {
      return text === undefined || kept.index.deleteEntry(kept.index.entries.probeOf(text));
    } catch {
      this.#outdateOne(kept);
      return true;
    }
  }

  #take(kept: Kept, copy: Version): void {
    try {
      kept.index.restore(copy);
      kept.isOutdated = false;
    } catch {
      this.#outdateOne(kept);
    }
  }

  /** A store with no index is written directly, which is faster and reads no row. */
  #detachIfEmpty(): void {
    if (this.#all.length === 0 && !this.#isBusy && this.#rows) this.#rows.indexes = undefined;
  }

  #outdateOne(kept: Kept): void {
    const { index } = kept;
    kept.isOutdated = true;
    if (!index.hold.isReleased && !index.hold.runtime.isDisposed) index.clear();
    // An empty index is already right for an empty store.
    kept.isOutdated = this.#rows?.size !== 0;
  }

  #renew(kept: Kept): void {
    const built = kept.definition.build(this.#rows as Version);
    try {
      kept.index.restore(built);
      kept.isOutdated = false;
    } finally {
      built.hold.release();
    }
  }
}

/** The indexes of a store, which it has from now on. */
export function indexesOf(rows: Version): Indexes {
  return (rows.indexes ??= new Indexes(rows)) as Indexes;
}
