import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Probe } from "../../trees/key-nodes.js";
import type { Undo } from "../batches.js";
import type { Followers, Version } from "../version.js";
import { type Definition, Row } from "./definition.js";

/** One index at one version of its store. */
interface Kept {
  readonly definition: Definition;
  readonly index: Version;
  /** An outdated one is empty, and is built anew at its next use. That is how a step that may not fail gets by. */
  isOutdated: boolean;
}

/** What one write does to one index. Its objects are pinned. */
interface Edit {
  readonly kept: Kept;
  readonly added: [entry: Ref, probe: Probe] | undefined;
  readonly removed: Probe | undefined;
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
    const index = built ?? this.#exclusively((rows) => definition.build(rows));
    this.#all = [...this.#all, { definition, index, isOutdated: false }];
  }

  remove(definition: Definition): void {
    this.#checkIdle();
    this.#all.find((one) => one.definition === definition)?.index.hold.release();
    this.#all = this.#all.filter((one) => one.definition !== definition);
    if (this.#all.length === 0 && this.#rows) this.#rows.indexes = undefined;
  }

  set(key: unknown, value: unknown): void {
    const rows = this.#rows as Version;
    const { entries } = rows;
    const { moves, stack } = entries.tree.memory;
    const [{ isAdding }, { depth }] = [moves, stack];
    this.#checkIdle();
    rows.noteWrite();
    moves.isAdding = true;
    let [edits, added, isDone]: [Edit[], number, boolean] = [[], 0, false];
    try {
      const [entry, probe] = rows.packEntry(key, value);
      this.#isBusy = true;
      for (const kept of this.#all) if (kept.isOutdated) this.#renew(kept);
      edits = this.#editsFor(entries.tree.find(rows.root, probe), entry);
      for (; added < edits.length; added++)
        if (edits[added].added) edits[added].kept.index.putEntry(...(edits[added].added as [Ref, Probe]));
      rows.putEntry(entry, probe);
      isDone = true;
    } finally {
      moves.isAdding = isAdding;
      for (let i = 0; i < added; i++) this.#removeFrom(edits[i].kept, isDone ? edits[i].removed : edits[i].added?.[1]);
      this.#isBusy = false;
      if (stack.depth > depth) stack.unwind(depth);
    }
  }

  delete(key: unknown): boolean {
    const { entries, hold } = this.#rows as Version;
    return hold.runtime.operate(() => {
      const probe = entries.probeFor(key);
      return this.#exclusively((rows) => {
        rows.noteWrite();
        const edits = this.#editsFor(entries.tree.find(rows.root, probe), NULL);
        const isDeleted = rows.deleteEntry(probe);
        for (const { kept, removed } of edits) this.#removeFrom(kept, removed);
        return isDeleted;
      });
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
        own.forEach((kept, i) =>
          this.#orOutdate(kept, () => (kept.index.restore(copies[i]), (kept.isOutdated = false))),
        );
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

  #editsFor(before: Ref | Null, after: Ref | Null): Edit[] {
    const { entries } = this.#rows as Version;
    const old = before === NULL ? undefined : new Row(entries, entries.tree.memory.keep(before));
    const row = after === NULL ? undefined : new Row(entries, after);
    const edits: Edit[] = [];
    for (const kept of this.#all) {
      if (kept.isOutdated) continue;
      const { definition, index } = kept;
      const [oldKey, newKey] = [definition.keyOf(old), definition.keyOf(row)];
      if (oldKey === newKey) continue;
      const added = newKey === undefined ? undefined : definition.entryOf(index, newKey, row as Row);
      const removed = oldKey === undefined ? undefined : definition.probeOf(oldKey, old as Row);
      if (
        added &&
        removed &&
        removed.rank === added[1].rank &&
        removed.order.compareWithEntry(removed.key, added[0]) === 0
      )
        continue;
      if (removed && index.entries.tree.find(index.root, removed) === NULL)
        throw new TypeError(
          "An index's toKey gives a row another key than it did before. It must depend on its arguments alone.",
        );
      edits.push({ kept, added, removed });
    }
    return edits;
  }

  #removeFrom(kept: Kept, probe: Probe | undefined): void {
    if (probe) this.#orOutdate(kept, () => kept.index.deleteEntry(probe));
  }

  #orOutdate(kept: Kept, action: () => unknown): void {
    try {
      action();
    } catch {
      this.#outdateOne(kept);
    }
  }

  #outdateOne(kept: Kept): void {
    const { index } = kept;
    kept.isOutdated = true;
    if (!index.hold.isReleased && !index.hold.runtime.isDisposed) index.clear();
    // No rows need no building.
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
