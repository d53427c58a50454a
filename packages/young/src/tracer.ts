import { type Engine, type Ref, type Space, chooseEngine } from "@catalpa/alloc";
import { Trace } from "./layout.js";
import { type Loops, createLoops } from "./loops.js";

/** V8 swaps in optimized WebAssembly only between calls, so the first pause must not be one long call. */
const SLICE_OBJECTS = 4096;
const MAX_CALL_BYTES = 2 ** 17;

/** Objects that a collection must leave in place. An array of references will do. */
export interface PinnedRoots {
  readonly length: number;
  at(index: number): number | undefined;
}

/** Words of the memory that hold references which a collection may update, as a handle table has. */
export interface MovableRoots {
  /** Calls `trace` with the index of each word that holds a reference which is not counted yet. */
  traceChanged(trace: (word: number) => void): void;
}

/** Promotes the survivors of a space's nursery. */
export class Tracer {
  readonly engine: Engine;
  readonly #space: Space;
  readonly #loops: Loops;
  /** The word at which the {@link Trace} starts. */
  readonly #state: number;
  /** The work list. An object goes on it once, when it is promoted, so it has room for all that could. */
  readonly #base: number;
  #top: number;
  #oldBytesBefore: number = 0;

  constructor(space: Space, engine?: Engine) {
    this.engine = chooseEngine(space, engine);
    this.#space = space;
    const { tables } = space.pages;
    const state = (this.#state = tables.fixed(Trace.Words));
    this.#base = this.#top = tables.growing(space.maxYoungObjects);
    this.#loops = createLoops(space, state, this.#base, this.engine);
    // A wide object is more than twice the size of the smallest.
    space.words[state + Trace.WideBase] = space.words[state + Trace.WideTop] = tables.growing(
      space.maxYoungObjects / 2,
    );
  }

  /**
   * Promotes every young object that the roots reach, and counts each reference that the promoted objects hold. It
   * cannot fail. Follow it with `sweep`.
   *
   * @param pinned Objects that must not move. Being pinned is not counted: that is for the root-set diff.
   * @param movable Words whose objects may move. Each is counted, and updated.
   */
  trace(pinned: PinnedRoots, movable?: MovableRoots): void {
    const loop = this.#loops.evacuating;
    this.#oldBytesBefore = this.#space.accounts.oldBytes;
    // All pinning comes first, or an object that is both a root and a child could be moved as the child.
    for (let i = 0; i < pinned.length; i++) this.#top = loop.pin(pinned.at(i) as Ref, this.#top);
    movable?.traceChanged(this.#visit);
    do {
      while (this.#top !== this.#base) this.#top = loop.drain(this.#top, SLICE_OBJECTS);
    } while ((this.#top = loop.takeBatch(this.#top)) !== this.#base);
  }

  /** Books the survivors and frees the rest of the nursery, without reading it. Returns the bytes that survived. */
  sweep(): number {
    const { evacuation, accounts, nursery } = this.#space;
    evacuation.finish();
    accounts.settle();
    nursery.reset();
    const survivedBytes = accounts.oldBytes - this.#oldBytesBefore;
    evacuation.reserveFor(survivedBytes);
    return survivedBytes;
  }

  /** The bounded mark: whether `trace` would promote no more than `budgetBytes`. Changes nothing. @internal */
  fits(pinned: PinnedRoots, movable: MovableRoots, budgetBytes: number): boolean {
    const { mark } = this.#loops;
    for (let i = 0; i < pinned.length; i++) this.#top = mark.reach(pinned.at(i) as Ref, this.#top);
    movable.traceChanged(this.#reach);
    const top = this.#top;
    this.#top = this.#base;
    return mark.measure(top, budgetBytes | 0) >= 0;
  }

  /** Counts a root of a frozen nursery, and promotes it in place if it is young. `traceSlice` goes on from there. @internal */
  readonly countInPlace = (ref: Ref): void => {
    this.#top = this.#loops.inPlace.count(ref, this.#top);
  };

  /** Whether no promoted object is waiting to be scanned. @internal */
  get isDrained(): boolean {
    const { words } = this.#space;
    return this.#top === this.#base && words[this.#state + Trace.WideTop] === words[this.#state + Trace.WideBase];
  }

  /** The promoted objects whose references are not counted yet. @internal */
  get unscanned(): Ref[] {
    const { words } = this.#space;
    const wide = words.subarray(words[this.#state + Trace.WideBase], words[this.#state + Trace.WideTop]);
    return [...words.subarray(this.#base, this.#top), ...wide] as Ref[];
  }

  /** Traces in place until it is drained or has spent `budgetBytes`. Returns what it spent. Settle the accounts next. @internal */
  traceSlice(budgetBytes: number): number {
    const { words } = this.#space;
    const { inPlace, evacuating } = this.#loops;
    const budget = this.#state + Trace.Budget;
    let spentBytes = 0;
    while (spentBytes < budgetBytes) {
      if (this.#top === this.#base && (this.#top = evacuating.takeBatch(this.#top)) === this.#base) break;
      const granted = (words[budget] = Math.min(MAX_CALL_BYTES, Math.ceil(budgetBytes - spentBytes)));
      this.#top = inPlace.drain(this.#top);
      spentBytes += granted - words[budget];
    }
    return spentBytes;
  }

  readonly #visit = (word: number): void => {
    this.#top = this.#loops.evacuating.visit(word, this.#top);
  };

  readonly #reach = (word: number): void => {
    this.#top = this.#loops.mark.reach(this.#space.words[word], this.#top);
  };
}
