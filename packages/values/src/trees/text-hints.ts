import type { Ref } from "@catalpa/alloc";
import { FANOUT, MAX_RANK, countBelow } from "./ranks.js";

/**
 * Keys that start alike, as `user:1017` and `user:1018` do, have one rank, and a search would read a key at every step. So a node
 * of a sorted tree of texts ends in hints, by word offset from their start:
 *
 * ```
 *  ┌───────┬────────┬───┬────────┐   state: how many units all its keys share, or else how many more searches it takes,
 *  │ state │ hint 0 │ … │ hint n │   as a negative number, before it gets hints. Hint i ranks key i by what follows those.
 *  └───────┴────────┴───┴────────┘
 * ```
 *
 * They follow from the keys, so they are written in any node, whoever owns it. Only the heap's own thread looks at them.
 */
enum Hints {
  State = 0,
  First = 1,
  Words = 17,
  /** A node that keeps changing is not worth reading all its keys. */
  Forgotten = -4,
}

const MAX_SHARED_UNITS = 256;
/** No hint takes in more units. */
const HINT_UNITS = 4;
const NARROW_BITS = 8;
const WIDE_BITS = 17;

/** What hints need to know of the keys. */
export interface TextOrder {
  /** The first `count` units of an entry's key. It may give more, if the whole key is at hand. */
  startOfKey(entry: Ref, count: number): string;
  /** 0 if the text is the entry's key. Otherwise its sign is their order, and its size is one more than the units that they share. */
  divergence(text: string, entry: Ref): number;
}

/** A signed word that never falls as the units from `from` on rise. An ASCII unit takes 8 bits, and any other a 1 and then 16. */
function hintOf(text: string, from: number): number {
  let hint = 0;
  for (let left = 32; left > 0 && from < text.length; from++) {
    const unit = text.charCodeAt(from);
    const code = unit < 0x80 ? unit : unit | 0x10000;
    left -= unit < 0x80 ? NARROW_BITS : WIDE_BITS;
    hint |= left >= 0 ? code << left : code >>> -left;
  }
  return hint ^ (1 << 31);
}

export function sharedUnits(a: string, b: string): number {
  let count = 0;
  while (count < a.length && a.charCodeAt(count) === b.charCodeAt(count)) count++;
  return count;
}

export class TextHints {
  static readonly WORDS: number = Hints.Words;
  readonly #words: Int32Array;
  readonly #offset: number;

  /** @param offset Where they start in a node. */
  constructor(words: Int32Array, offset: number) {
    this.#words = words;
    this.#offset = offset;
  }

  /** Call it for a new node, and whenever the first key under one of its children changes. */
  forget(node: Ref): void {
    this.#words[(node >>> 2) + this.#offset + Hints.State] = Hints.Forgotten;
  }

  copy(node: Ref, source: Ref): void {
    const start = (source >>> 2) + this.#offset;
    this.#words.copyWithin((node >>> 2) + this.#offset, start, start + Hints.Words);
  }

  /** How many units the node's keys share. It is negative if the node has no hints. */
  sharedIn(node: Ref): number {
    return this.#words[(node >>> 2) + this.#offset + Hints.State];
  }

  /** Notes a search of a node that has none, and returns whether it is time to `make` them. */
  areDue(node: Ref): boolean {
    return ++this.#words[(node >>> 2) + this.#offset + Hints.State] === 0;
  }

  make(node: Ref, entries: readonly Ref[], order: TextOrder): void {
    const keys = entries.map((entry) => order.startOfKey(entry, MAX_SHARED_UNITS + HINT_UNITS));
    const shared = Math.min(MAX_SHARED_UNITS, sharedUnits(keys[0], keys[keys.length - 1]));
    const start = (node >>> 2) + this.#offset;
    this.#words[start + Hints.State] = shared;
    for (let slot = 0; slot < FANOUT; slot++) {
      this.#words[start + Hints.First + slot] = slot < keys.length ? hintOf(keys[slot], shared) : MAX_RANK;
    }
  }

  /** How many of the first `count` hints are not above that of a text, if it has the shared units. */
  countUpTo(node: Ref, count: number, text: string): number {
    const words = this.#words;
    const start = (node >>> 2) + this.#offset;
    const hint = hintOf(text, words[start + Hints.State]);
    return hint === MAX_RANK ? count : countBelow(words, start + Hints.First, (hint + 1) | 0);
  }

  /** The last slot whose hint is below that of a text, if the text has the shared units. It is -1 if the hints cannot tell. */
  guess(node: Ref, count: number, text: string): number {
    const words = this.#words;
    const start = (node >>> 2) + this.#offset;
    if (words[start + Hints.State] < 0) return -1;
    const hint = hintOf(text, words[start + Hints.State]);
    const below = countBelow(words, start + Hints.First, hint);
    return below < count && words[start + Hints.First + below] === hint ? -1 : Math.max(0, below - 1);
  }

  /** The first slot that has the hint of this one. */
  firstLike(node: Ref, slot: number): number {
    const first = (node >>> 2) + this.#offset + Hints.First;
    while (slot > 0 && this.#words[first + slot - 1] === this.#words[first + slot]) slot--;
    return slot;
  }
}
