// Finds the objects that a checkpoint shares with the one before, so that it can name them and need not write them.
//
// An object with one parent, under a new one, is new. So only the first shared objects below the changes are looked for: first in what
// the changes have replaced, where an edit leaves them all, and then further and further away. All of this needs settled pins.

import { NULL, type Ref } from "@catalpa/alloc";
import type { Memory } from "../memory/memory.js";
import { Marks } from "./number-table.js";

const OBJECTS_PER_STEP = 4096;
/** Beyond what was replaced, the search looks at so many objects for each byte that it could save. */
const OBJECTS_PER_BYTE = 256;
/** An object with no references is not worth a search below this size. */
const MIN_WANTED_BYTES = 64;

/** The entry of a store, or the box of a cell, with the number of its member. */
export type Start = readonly [ref: Ref, member: number];
type Work<Result = void> = Generator<undefined, Result>;

export class EarlierParts {
  /** For each that has been found, and each on the way to one: its parent, up to a start. */
  readonly parents: Map<Ref, Ref> = new Map();
  readonly members: Map<Ref, number> = new Map();
  readonly #memory: Memory;
  #work: number = 0;

  constructor(memory: Memory) {
    this.#memory = memory;
  }

  /**
   * @param added The new entries and boxes.
   * @param replaced Those that they replace, and those that are deleted.
   * @param all Gives all of the checkpoint before, with a null for each entry that has no parts.
   */
  *find(added: readonly Ref[], replaced: readonly Start[], all: () => Iterable<Start>): Work {
    let wanted = new Set<Ref>();
    yield* this.#descend(added, (ref) => !this.#memory.isShared(ref) || !wanted.add(ref));
    yield* this.#search(replaced, wanted, undefined);
    for (const starts of [(): Iterable<Start> => replaced, all]) {
      const budget = OBJECTS_PER_BYTE * (yield* this.#weigh(wanted));
      const seen = new Marks();
      yield* this.#search(starts(), wanted, seen, budget);
      // What is shared, and still new, may have earlier parts of its own.
      const [below, left] = [new Set<Ref>(), new Set<Ref>()];
      yield* this.#descend(wanted, (ref) => {
        if (seen.has(ref) || this.parents.has(ref)) return !below.add(ref);
        if (this.#memory.isShared(ref)) left.add(ref);
        return true;
      });
      yield* this.#search(starts(), below, new Marks(), budget);
      for (const ref of wanted) left.add(ref);
      wanted = left;
    }
  }

  #refsOf(ref: Ref): number {
    return this.#memory.typeOf(ref)?.refs ?? 0;
  }

  /** Goes once to each object below some, for as long as `enter` says so. */
  *#descend(tops: Iterable<Ref>, enter: (ref: Ref) => boolean): Work {
    const seen = new Marks();
    for (const top of tops) {
      for (const pending = [top]; pending.length > 0;) {
        const ref = pending.pop() as Ref;
        for (let i = this.#refsOf(ref) - 1; i >= 0; i--) {
          const child = this.#memory.childOf(ref, i);
          if (child !== NULL && (!this.#memory.isShared(child) || seen.add(child)) && enter(child)) pending.push(child);
          if (++this.#work % OBJECTS_PER_STEP === 0) yield;
        }
      }
    }
  }

  /** The bytes that finding these would save, as far as they matter for the budget. */
  *#weigh(wanted: ReadonlySet<Ref>): Work<number> {
    let bytes = 0;
    const add = (ref: Ref): boolean => {
      const { refs = 0, slotBytes = 0 } = this.#memory.typeOf(ref) ?? {};
      if (refs > 0 || slotBytes >= MIN_WANTED_BYTES) bytes += slotBytes;
      return bytes * OBJECTS_PER_BYTE < this.#memory.words.length / 2;
    };
    for (const ref of wanted) {
      if (!add(ref)) return Infinity;
      if (++this.#work % OBJECTS_PER_STEP === 0) yield;
    }
    yield* this.#descend(wanted, add);
    return bytes;
  }

  /**
   * Takes what it finds out of `wanted`. The last child comes first, since a history grows at its end.
   * @param seen Gets the shared objects that it has come to. Without it, the search goes into none of those.
   */
  *#search(starts: Iterable<Start>, wanted: Set<Ref>, seen: Marks | undefined, budget: number = Infinity): Work {
    for (const [start, member] of starts) {
      if (++this.#work % OBJECTS_PER_STEP === 0) yield;
      if (wanted.size === 0 || --budget < 0) return;
      const [path, left] = start === NULL ? [[], []] : [[start], [this.#refsOf(start)]];
      while (path.length > 0 && wanted.size > 0 && budget > 0) {
        const top = path.length - 1;
        if (left[top] === 0) {
          path.length = left.length = top;
          continue;
        }
        const child = this.#memory.childOf(path[top], --left[top]);
        if (child === NULL) continue;
        const isShared = this.#memory.isShared(child);
        if (isShared && wanted.delete(child)) this.#note(child, path, member);
        if (!isShared || seen?.add(child)) {
          path.push(child);
          left.push(this.#refsOf(child));
        }
        budget--;
        if (++this.#work % OBJECTS_PER_STEP === 0) yield;
      }
    }
  }

  #note(found: Ref, path: readonly Ref[], member: number): void {
    for (let [ref, level] = [found, path.length - 1]; level >= 0 && !this.parents.has(ref); ref = path[level--])
      this.parents.set(ref, path[level]);
    this.members.set(path[0], member);
  }
}
