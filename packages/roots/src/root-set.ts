import { NULL, type Ref, type Space } from "@catalpa/alloc";
import { show } from "@catalpa/pages/checks";
import { isDeferred } from "@catalpa/pages/internal";
import { RefList } from "./ref-list.js";
import type { RootChanges, RootSource } from "./root-source.js";
import type { RootScan, RootStrategy } from "./strategies.js";

/** A list that can only be read. */
export interface Words<Word extends number = number> {
  readonly length: number;
  at(index: number): Word;
}

/**
 * The objects that were roots at the last collection, and those that are now. Being a root is worth one count, so a
 * collection changes counts only for the difference between the two lists. It finds that by walking them side by side,
 * and can stop anywhere:
 *
 * ```
 *            0          dropped    departed      passedPrevious
 *  previous  │ dropped  │ to drop  │ done with   │ to compare │
 *  current   │ counted          │ to compare │
 *            0                  passedCurrent
 * ```
 *
 * Sorted lists give the least difference. Any others give a right one, in which an object has a count for each mention.
 */
export class RootSet {
  /** @internal */
  readonly sources: RootSource[] = [];
  /** Whether each reference that a source reports is checked. @internal */
  checksSources: boolean;
  /** What the sources have added and no diff has counted. It is the end of the current list too, until the diff has ended. */
  readonly #added: RefList = new RefList();
  readonly #gone: RefList = new RefList();
  readonly #atFlip: RootChanges = {
    add: (ref) => void (this.#isCounted(ref) && this.#added.push(ref)),
    depart: (ref) => void (this.#isCounted(ref) && this.#gone.push(ref)),
  };
  readonly #space: Space;
  readonly #candidates: Words;
  readonly #scan: RootScan & { length: number };
  #previous: RefList = new RefList();
  #current: RefList = new RefList();
  #isScanning: boolean = false;
  #isDiffing: boolean = false;
  #dropped: number = 0;
  #departed: number = 0;
  #passedPrevious: number = 0;
  #passedCurrent: number = 0;

  /** @param candidates The words that a strategy is shown. @internal */
  constructor(space: Space, candidates: Words) {
    this.checksSources = space.stress;
    this.#space = space;
    this.#candidates = candidates;
    this.#scan = {
      length: 0,
      at: candidates.at,
      addAmbiguous: (word: number): void => {
        this.#checkScanning();
        const ref = space.objectAt(word | 0);
        if (ref !== NULL) this.#current.push(ref);
      },
      addExact: (ref: number, what: string = "A root"): void => {
        this.#checkScanning();
        if (ref === NULL) return;
        space.checkRef(ref, what);
        if (space.isOnHeap(ref)) this.#current.push(ref);
      },
    };
  }

  /** An object for each count that the roots hold. @internal */
  get counted(): Ref[] {
    const previous = [...this.#previous];
    const current = [...this.#current].slice(0, this.#passedCurrent);
    const all = this.#isDiffing
      ? [...previous.slice(this.#dropped, this.#departed), ...previous.slice(this.#passedPrevious), ...current]
      : previous;
    for (const ref of this.#gone) all.push(ref);
    for (const source of this.sources) source.forEachHeld((ref) => all.push(ref));
    const added = new Map<Ref, number>();
    for (const ref of this.#added) added.set(ref, (added.get(ref) ?? 0) + 1);
    return all.filter((ref) => !added.get(ref) || !added.set(ref, (added.get(ref) as number) - 1));
  }

  /** The roots of the last collection, once its diff has ended. @internal */
  get last(): Words<Ref> {
    return this.#previous;
  }

  /** The roots of the last scan that the diff has yet to come to. @internal */
  get uncounted(): Ref[] {
    if (!this.#isDiffing) return [];
    const roots = [...this.#current].slice(this.#passedCurrent);
    for (const source of this.sources) source.forEachWaiting?.((ref) => roots.push(ref));
    return roots;
  }

  /** How many steps the diff has left, at most. @internal */
  get stepsLeft(): number {
    if (!this.#isDiffing) return 0;
    const toCompare = 2 * (this.#previous.length - this.#passedPrevious) + this.#current.length - this.#passedCurrent;
    return toCompare + this.#departed - this.#dropped + this.#gone.length + this.unknownSteps;
  }

  /** How much of their work the sources have left to slices. Unless that is none, not all roots are known. @internal */
  get unknownSteps(): number {
    let steps = 0;
    for (let i = 0; i < this.sources.length; i++) steps += this.sources[i].stepsLeft ?? 0;
    return steps;
  }

  /** @internal */
  get holdsBriefly(): boolean {
    return this.sources.some((source) => source.holdsBriefly);
  }

  /** Whether `addSome` has ended. @internal */
  get isAdded(): boolean {
    const isCompared = this.#passedPrevious === this.#previous.length && this.#passedCurrent === this.#current.length;
    return isCompared && this.unknownSteps === 0;
  }

  /** @internal */
  get isDiffing(): boolean {
    return this.#isDiffing;
  }

  /**
   * The memory that the two sets take. They lie outside the linear memory, since a strategy may add any number.
   * @internal
   */
  get bytes(): number {
    return this.#previous.bytes + this.#current.bytes;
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

  /** Runs the strategy and returns the current roots, sorted. Changes nothing in the heap. */
  scan(strategy: RootStrategy): Words<Ref> {
    return this.scanSorting(strategy, Infinity);
  }

  /** The same, but more than `maxSorted` roots are left in the order in which they were found. @internal */
  scanSorting(strategy: RootStrategy, maxSorted: number, maxSteps: number = Infinity): Words<Ref> {
    this.#current.length = 0;
    this.#scan.length = this.#candidates.length;
    this.#isScanning = true;
    try {
      const result: unknown = strategy.scan(this.#scan);
      if (isDeferred(result)) throw new TypeError("A root strategy must find its roots at once, and cannot be async.");
    } finally {
      this.#isScanning = false;
    }
    if (this.#current.length <= maxSorted) this.#current.sortDistinct();
    for (let i = 0; i < this.sources.length; i++) {
      const result: unknown = this.sources[i].update(this.#atFlip, maxSteps);
      if (isDeferred(result)) throw new TypeError("A root source must report its roots at once, and cannot be async.");
    }
    for (let i = 0; i < this.#added.length; i++) this.#current.push(this.#added.at(i));
    return this.#current;
  }

  /** Reports each object that is only in the current set, then each that is only in the previous, and replaces that. */
  diff(added: (ref: Ref) => void, removed: (ref: Ref) => void): void {
    this.beginDiff();
    this.addSome(added, Infinity);
    this.removeSome(removed, Infinity);
  }

  /** After a scan. There must be no other until `removeSome` has ended the diff. @internal */
  beginDiff(): void {
    this.#isDiffing = true;
    this.#dropped = this.#departed = this.#passedPrevious = this.#passedCurrent = 0;
  }

  /** Walks up to `maxSteps` further, and calls `added` for each new root. Returns the steps taken. @internal */
  addSome(added: (ref: Ref) => void, maxSteps: number): number {
    const previous = this.#previous;
    const current = this.#current;
    let p = this.#passedPrevious;
    let c = this.#passedCurrent;
    let steps = 0;
    for (; steps < maxSteps && (p < previous.length || c < current.length); steps++) {
      const was = p < previous.length ? previous.at(p) : NULL;
      const is = c < current.length ? current.at(c) : NULL;
      if (was === is) {
        p++;
        c++;
      } else if (is === NULL || (was !== NULL && was < is)) {
        previous.set(this.#departed++, was);
        p++;
      } else {
        added(is);
        c++;
      }
    }
    this.#passedPrevious = p;
    this.#passedCurrent = c;
    for (let i = 0; i < this.sources.length; i++) {
      const source = this.sources[i];
      if (source.stepsLeft)
        steps +=
          source.updateSome?.(
            { add: (ref) => void (this.#isCounted(ref) && added(ref)), depart: this.#atFlip.depart },
            maxSteps - steps,
          ) ?? 0;
    }
    return steps;
  }

  /** After `addSome` has ended: calls `removed` for up to `maxSteps` roots that have gone, and returns how many. @internal */
  removeSome(removed: (ref: Ref) => void, maxSteps: number): number {
    if (!this.#isDiffing) return 0;
    const previous = this.#previous;
    let steps = 0;
    for (; steps < maxSteps && this.#dropped < this.#departed; steps++) removed(previous.at(this.#dropped++));
    for (const gone = this.#gone; steps < maxSteps && gone.length > 0; steps++) removed(gone.at(--gone.length));
    if (this.#dropped < this.#departed || this.#gone.length > 0) return steps;
    this.#current.length -= this.#added.length;
    this.#added.length = 0;
    this.#previous = this.#current;
    this.#current = previous;
    this.#isDiffing = false;
    return steps;
  }

  #isCounted(ref: Ref): boolean {
    if (ref === NULL) return false;
    if (this.checksSources) this.#space.checkRef(ref, "A root of a source");
    return this.#space.isOnHeap(ref);
  }

  #checkScanning(): void {
    if (!this.#isScanning) throw new TypeError("A root strategy may add roots only during its own call.");
  }
}
