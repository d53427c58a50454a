import { HeapExhaustedError, NULL, type Ref, type Space } from "@catalpa/alloc";
import { Work } from "@catalpa/alloc/layout";
import { show } from "@catalpa/pages/checks";
import { refuseDeferred } from "@catalpa/pages/internal";
import type { Core } from "./core.generated.js";
import { Root } from "./layout.js";
import { RefList } from "./ref-list.js";
import type { RootChanges, RootSource } from "./root-source.js";
import type { RootScan, RootStrategy } from "./strategies.js";

/** A list that can only be read. */
export interface Words<Word extends number = number> {
  readonly length: number;
  at(index: number): Word;
}

/**
 * The objects that were roots at the last collection, and those that are now. This runs the user's strategy and root sources, and
 * hands what they find to the core, which keeps the two sets.
 */
export class RootSet {
  /** @internal */
  readonly sources: RootSource[] = [];
  /** What the sources have added, and have let go, that the core has not heard of or not yet counted. @internal */
  readonly added: RefList = new RefList();
  /** @internal */
  readonly gone: RefList = new RefList();
  readonly #changes: RootChanges = {
    add: (ref) => void (this.#isCounted(ref) && this.added.push(ref)),
    depart: (ref) => void (this.#isCounted(ref) && this.gone.push(ref)),
  };
  readonly #space: Space;
  readonly #core: Core;
  readonly #candidates: Words;
  readonly #checksSources: boolean;
  readonly #scan: RootScan & { length: number };
  readonly #found: RefList = new RefList();
  #isScanning: boolean = false;

  /** @param candidates The words that a strategy is shown. @internal */
  constructor(space: Space, core: Core, candidates: Words, checksSources: boolean) {
    this.#checksSources = checksSources;
    this.#space = space;
    this.#core = core;
    this.#candidates = candidates;
    this.#scan = {
      length: 0,
      at: candidates.at,
      addAmbiguous: (word: number): void => {
        this.#checkScanning();
        const ref = space.objectAt(word);
        if (ref !== NULL) this.#found.push(ref);
      },
      addExact: (ref: number, what: string = "A root"): void => {
        this.#checkScanning();
        if (ref === NULL) return;
        space.checkRef(ref, what);
        if (space.core.isOnHeap(ref)) this.#found.push(ref);
      },
    };
  }

  /** Every later scan takes its roots too. */
  addSource(source: RootSource): void {
    if (typeof source?.update !== "function" || typeof source.forEachHeld !== "function")
      throw new TypeError(`A root source must have the methods update and forEachHeld, but is ${show(source)}.`);
    if ("stepsLeft" in source !== (typeof source.updateSome === "function"))
      throw new TypeError("A root source must have both of stepsLeft and updateSome, or neither.");
    if (this.sources.includes(source)) throw new TypeError("This root source has been added already.");
    this.sources.push(source);
  }

  /**
   * Runs the strategy and the root sources, and returns the roots that must stay in place. An object may be listed twice. No count
   * changes.
   */
  scan(strategy: RootStrategy): Words<Ref> {
    const [core, { lengthOf, wordAt }] = [this.#core, this.#space.pages.core];
    this.runStrategy(strategy, Infinity);
    if (!core.scanWeakHandles()) throw new HeapExhaustedError("There is no room for the roots of weak handles.");
    const newWeak = core.listAt(Root.NewWeak);
    for (let i = 0; i < lengthOf(newWeak); i++) this.#found.push(wordAt(newWeak, i));
    this.runSources(Infinity);
    for (const ref of this.added) this.#found.push(ref);
    return this.#found;
  }

  /** Reports each object that is only in the current set, then each that is only in the previous, and replaces that. */
  diff(added: (ref: Ref) => void, removed: (ref: Ref) => void): void {
    const core = this.#core;
    this.added.length = 0;
    core.beginDiff();
    this.resumeSources(added, Infinity);
    for (let ref; core.stepsToAdd() > 0;) if ((ref = core.takeAdded()) !== NULL) added(ref as Ref);
    for (let ref; core.stepsToDrop() > 0;) if ((ref = core.takeDeparted()) !== NULL) removed(ref as Ref);
    core.endDiff();
  }

  /** The first part of a scan. More than `maxSorted` roots are left in the order in which they were found. @internal */
  runStrategy(strategy: RootStrategy, maxSorted: number): void {
    const found = this.#found;
    found.length = 0;
    this.#scan.length = this.#candidates.length;
    this.#isScanning = true;
    try {
      refuseDeferred("A root strategy's scan", strategy.scan(this.#scan));
    } finally {
      this.#isScanning = false;
    }
    if (found.length <= maxSorted) found.sortDistinct();
    this.#core.clearCurrentRoots();
    this.#append(this.#core.currentRoots(), found);
  }

  /** The last part. Empty `added` once the collection is sure to go ahead. @internal */
  runSources(maxSteps: number): void {
    const core = this.#core;
    for (const source of this.sources) refuseDeferred("A root source's update", source.update(this.#changes, maxSteps));
    this.#append(core.currentRoots(), this.added);
    this.#space.words[(core.rootBlock >>> 2) + Root.Borrowed] = this.added.length;
    // What has gone has a count, like the roots of the last collection.
    this.#append(core.previousRoots(), this.gone);
    this.gone.length = 0;
  }

  /** How much of their work the sources have left to slices. Unless that is none, not all roots are known. @internal */
  get sourceSteps(): number {
    return Math.min(Work.MaxSteps, Math.ceil(this.sources.reduce((steps, { stepsLeft = 0 }) => steps + stepsLeft, 0)));
  }

  /** Has them go on for up to `maxSteps`, and calls `added` for each new root. Returns the steps taken. @internal */
  resumeSources(added: (ref: Ref) => void, maxSteps: number): number {
    const changes: RootChanges = { ...this.#changes, add: (ref) => void (this.#isCounted(ref) && added(ref)) };
    let steps = 0;
    for (const source of this.sources)
      if (source.stepsLeft) steps += source.updateSome?.(changes, maxSteps - steps) ?? 0;
    // What there is no room for waits for the next scan.
    const { gone } = this;
    while (gone.length > 0 && this.#core.addRoot(this.#core.previousRoots(), gone.at(gone.length - 1))) gone.length--;
    return steps;
  }

  #append(list: number, refs: RefList): void {
    const { ensureWords, pushWord } = this.#space.pages.core;
    if (!ensureWords(list, refs.length)) throw new HeapExhaustedError(`There is no room for ${refs.length} roots.`);
    for (let i = 0; i < refs.length; i++) pushWord(list, refs.at(i));
  }

  #isCounted(ref: Ref): boolean {
    if (ref === NULL) return false;
    if (this.#checksSources) this.#space.checkRef(ref, "A root of a source");
    return this.#space.core.isOnHeap(ref);
  }

  #checkScanning(): void {
    if (!this.#isScanning) throw new TypeError("A root strategy may add roots only during its own call.");
  }
}
