import { NULL, type Ref, type Space } from "@catalpa/alloc";
import { RefList } from "./ref-list.js";
import type { RootScan, RootStrategy } from "./strategies.js";

/** A list that can only be read. */
export interface Words<Word extends number = number> {
  readonly length: number;
  at(index: number): Word;
}

/**
 * The objects that were roots at the last collection, and those that are now. Being a root is worth one count, so a
 * collection changes counts only for the difference between the two sets.
 */
export class RootSet {
  readonly #candidates: Words;
  readonly #scan: RootScan & { length: number };
  /** Both sets are sorted and hold no object twice, except for the current one while it is being scanned. */
  #previous: RefList = new RefList();
  #current: RefList = new RefList();

  /** @param candidates The words that a strategy is shown. @internal */
  constructor(space: Space, candidates: Words) {
    this.#candidates = candidates;
    this.#scan = {
      length: 0,
      at: candidates.at,
      addAmbiguous: (word: number): void => {
        const ref = space.objectAt(word | 0);
        if (ref !== NULL) this.#current.push(ref);
      },
      addExact: (ref: number, what: string = "A root"): void => {
        if (ref === NULL) return;
        space.checkRef(ref, what);
        this.#current.push(ref);
      },
    };
  }

  /** The roots of the last collection, whose counts include them. @internal */
  get counted(): Iterable<Ref> {
    return this.#previous;
  }

  /**
   * The memory that the two sets take. They lie outside the linear memory, since a strategy may add any number.
   * @internal
   */
  get bytes(): number {
    return this.#previous.bytes + this.#current.bytes;
  }

  /** Runs the strategy and returns the current roots, sorted. Changes nothing in the heap. */
  scan(strategy: RootStrategy): Words<Ref> {
    this.#current.length = 0;
    this.#scan.length = this.#candidates.length;
    strategy.scan(this.#scan);
    this.#current.sortDistinct();
    return this.#current;
  }

  /** Walks the two sets side by side, reports each object that is in only one, and makes the current set the previous. */
  diff(added: (ref: Ref) => void, removed: (ref: Ref) => void): void {
    const previous = this.#previous;
    const current = this.#current;
    let p = 0;
    let c = 0;
    while (p < previous.length || c < current.length) {
      const was = p < previous.length ? previous.at(p) : NULL;
      const is = c < current.length ? current.at(c) : NULL;
      if (was === is) {
        p++;
        c++;
      } else if (is === NULL || (was !== NULL && was < is)) {
        removed(was as Ref);
        p++;
      } else {
        added(is);
        c++;
      }
    }
    this.#previous = current;
    this.#current = previous;
  }
}
