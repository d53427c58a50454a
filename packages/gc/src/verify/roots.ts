import type { Ref, Space } from "@catalpa/alloc";
import { PageField, PageState } from "@catalpa/pages/layout";
import type { Roots } from "@catalpa/roots";
import { Change, Entry, Root, WordChange } from "@catalpa/roots/layout";
import type { ComposedLayers } from "./census.js";

/** A {@link Change} in a log. Either object may be null. */
export interface LoggedChange {
  readonly isNode: boolean;
  readonly replaced: Ref;
  readonly held: Ref;
}

/** `all` without one mention for each in `some`. */
function without(all: readonly Ref[], some: readonly Ref[]): Ref[] {
  const mentions = new Map<Ref, number>();
  for (const ref of some) mentions.set(ref, (mentions.get(ref) ?? 0) + 1);
  return all.filter((ref) => !mentions.get(ref) || !mentions.set(ref, (mentions.get(ref) as number) - 1));
}

/** The verifier's reading of the roots' block, at any step of a collection. Its lists may have nulls in them. */
export class RootReading {
  /** Each object once for each count that it has as a root. */
  readonly counted: Ref[];
  /** The roots of the last flip that wait for their count. */
  readonly uncounted: Ref[] = [];
  readonly log: LoggedChange[];
  readonly frozenLog: LoggedChange[];
  readonly #space: Space;
  readonly #roots: Roots;

  constructor({ space, roots }: ComposedLayers) {
    this.#space = space;
    this.#roots = roots;
    const { block, core, set } = roots;
    const [previous, current] = [this.#list(core.previousRoots()), this.#list(core.currentRoots())];
    const held: Ref[][] = [
      [...set.gone],
      this.#list(core.listAt(Root.ReadWeak)),
      this.#objectsOf(this.#list(core.listAt(Root.Blocks))),
    ];
    /** What is in `held` ahead of its count. */
    const early: Ref[][] = [[...set.added]];
    for (const source of set.sources) {
      source.forEachHeld((ref) => void held[0].push(ref));
      source.forEachWaiting?.((ref) => void this.uncounted.push(ref));
    }
    if (core.isDiffing()) {
      const [passed, own] = [block.get(Root.PassedCurrent), current.length - block.get(Root.Borrowed)];
      held.push(
        previous.slice(block.get(Root.Dropped), block.get(Root.Departed)),
        previous.slice(block.get(Root.PassedPrevious)),
      );
      held.push(current.slice(0, Math.min(passed, own)));
      early.push(current.slice(Math.max(passed, own)));
      const { added, departed, unread } = this.#readWordChanges();
      held.push(departed);
      early.push(added);
      this.uncounted = [this.uncounted, current.slice(passed), added, unread].flat();
    } else {
      held.push(previous);
    }
    this.counted = without(held.flat(), early.flat());
    this.log = this.#changes(block.get(Root.Log));
    this.frozenLog = this.#changes(block.get(Root.FrozenLog));
  }

  get untraced(): LoggedChange[] {
    return this.frozenLog.slice(this.#roots.block.get(Root.Traced));
  }

  /** At a flip, what the scan has found. */
  get scanned(): Ref[] {
    return [...this.#list(this.#roots.core.currentRoots()), ...this.#readWordChanges().unread];
  }

  /** What weak handles hold because they are new. */
  get newWeak(): Ref[] {
    return this.#list(this.#roots.core.listAt(Root.NewWeak));
  }

  /** Visits what each entry holds that has no change in the log, released ones too. */
  forEachHandleAtRest(visit: (held: Ref) => void): void {
    const { words, pages } = this.#space;
    const { core } = this.#roots;
    for (let page = pages.core.firstPage; pages.core.isMapped(page); page++) {
      if (pages.table.get(page, PageField.State) !== PageState.Handles) continue;
      for (let index = 0; index < core.entriesPerPage(); index++) {
        const held = words[((pages.table.startOf(page) + index * Entry.Bytes) >>> 2) + Entry.Held];
        if ((held & Entry.Released) === Entry.Released || core.entryAtRest(page, index) !== 0)
          visit((held & ~Entry.Released) as Ref);
      }
    }
  }

  #list(list: number): Ref[] {
    const { lengthOf, wordAt } = this.#space.pages.core;
    const refs: Ref[] = [];
    for (let index = 0; index < lengthOf(list); index++) refs.push(wordAt(list, index) as Ref);
    return refs;
  }

  #changes(log: number): LoggedChange[] {
    const words = this.#list(log);
    const changes: LoggedChange[] = [];
    for (let at = 0; at < words.length; at += Change.Words) {
      const isNode = (words[at + Change.Entry] & Change.IsNode) !== 0;
      changes.push({ isNode, replaced: words[at + Change.Replaced], held: words[at + Change.Held] });
    }
    return changes;
  }

  #objectsOf(settled: readonly number[]): Ref[] {
    const { objectOfSettled } = this.#roots.core;
    return settled
      .filter((word) => word !== 0)
      .flatMap((word) => [objectOfSettled(word, 0), objectOfSettled(word, 1)]) as Ref[];
  }

  /** Of a guest's changed words: the objects that are still to be counted, to be dropped, and to be looked up. */
  #readWordChanges(): { added: Ref[]; departed: Ref[]; unread: Ref[] } {
    const { block, core } = this.#roots;
    const changes = core.listAt(Root.WordChanges);
    const found = { added: [] as Ref[], departed: [] as Ref[], unread: [] as Ref[] };
    for (let step = 0; step < core.watchedSteps(); step++) {
      const wordAt = (field: WordChange): number => this.#space.pages.core.wordAt(changes, (step & ~1) + field);
      const objectOf = (word: number): Ref => core.objectOfSettled(word, step & 1) as Ref;
      if (step >= block.get(Root.LookedUp)) {
        found.unread.push(objectOf(core.settleWord(wordAt(WordChange.New))));
        continue;
      }
      found.departed.push(objectOf(wordAt(WordChange.Old)));
      if (step >= block.get(Root.Counted)) found.added.push(objectOf(wordAt(WordChange.New)));
    }
    return found;
  }
}
