// An iterator that has taken a step holds its version, and only a finalizer can tell that it has been abandoned. A program
// that evicts `cache.keys().next().value` abandons one at each write, and may never yield. So the heap ends those that have
// waited longest, once there are more than a program is likely to be using.

import { MiB } from "@catalpa/pages/checks";

/** An iterator in a queue, in the order of their last steps. */
export interface Place<T> {
  readonly iterator: T;
  readonly queue: Queue<T>;
  /** What the heap had allocated at its last step. */
  steppedAt: number;
  older: Place<T> | undefined;
  newer: Place<T> | undefined;
}

interface Limits {
  /** With more than so many open, one is ended that has waited while the heap allocated `PATIENCE_BYTES`. */
  readonly many: number;
  /** With more than so many, one is ended in any case. */
  readonly most: number;
  /** How many a full heap leaves open: at first, and as a last resort. */
  readonly whenFull: readonly [number, number];
}

interface Queue<T> extends Limits {
  length: number;
  oldest: Place<T> | undefined;
  newest: Place<T> | undefined;
}

const PATIENCE_BYTES = 4 * MiB;
/** The first to be opened are likely to be in use, since they came before all the others. Only a full heap ends them. */
const SPARED = 8;
const STEPPED_BY_HAND: Limits = { many: 256, most: 8192, whenFull: [1, 0] };
/** A loop, a spread or a pattern closes its iterator however it ends. */
const TAKEN_BY_A_LOOP: Limits = { many: 16_384, most: 65_536, whenFull: [64, 4] };

/** The iterators of one heap that have begun and not ended. */
export class OpenIterators<T> {
  readonly #queues: readonly Queue<T>[] = [STEPPED_BY_HAND, TAKEN_BY_A_LOOP].map((limits) => ({
    ...limits,
    length: 0,
    oldest: undefined,
    newest: undefined,
  }));
  readonly #end: (iterator: T) => void;

  /** @param end It must `remove` the iterator. */
  constructor(end: (iterator: T) => void) {
    this.#end = end;
  }

  add(iterator: T, isLoop: boolean, now: number): Place<T> {
    const queue = this.#queues[Number(isLoop)];
    while (queue.length >= queue.many) {
      let place = queue.oldest as Place<T>;
      for (let i = 0; i < SPARED; i++) place = place.newer as Place<T>;
      if (queue.length < queue.most && now - place.steppedAt < PATIENCE_BYTES) break;
      this.#end(place.iterator);
    }
    const place = { iterator, queue, steppedAt: now, older: undefined, newer: undefined };
    this.#append(place);
    return place;
  }

  noteStep(place: Place<T>, now: number): void {
    place.steppedAt = now;
    if (!place.newer) return;
    this.remove(place);
    this.#append(place);
  }

  remove(place: Place<T>): void {
    const { queue, older, newer } = place;
    if (older) older.newer = newer;
    else queue.oldest = newer;
    if (newer) newer.older = older;
    else queue.newest = older;
    place.older = place.newer = undefined;
    queue.length--;
  }

  /** Returns whether it has ended any. */
  endForRoom(isLastResort: boolean): boolean {
    let hasEnded = false;
    for (const queue of this.#queues) {
      for (; queue.length > queue.whenFull[Number(isLastResort)]; hasEnded = true) {
        this.#end((queue.oldest as Place<T>).iterator);
      }
    }
    return hasEnded;
  }

  #append(place: Place<T>): void {
    const { queue } = place;
    place.older = queue.newest;
    if (queue.newest) queue.newest.newer = place;
    else queue.oldest = place;
    queue.newest = place;
    queue.length++;
  }
}
