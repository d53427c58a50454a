import { LifetimeError } from "@catalpa/values";
import { isAlive, ownThreadMark } from "./thread-mark.js";

const MAX_READERS: number = 256;
const EMPTY = 0n;
const UNLIMITED = 2n ** 62n;

/**
 * Who is reading one shared value, by offset in 64-bit words. It lies outside the heap, to which readers never write.
 *
 * ```
 *  ┌────────────┬────────────┬────────┬───┬────────┐
 *  │ opens left │ seats used │ seat 0 │ … │ seat n │   a seat holds its reader's thread mark, or 0
 *  └────────────┴────────────┴────────┴───┴────────┘
 * ```
 *
 * A reader takes a seat and then an open. The owner sees that no open is left and then that every seat is empty. All of
 * it is atomic, so either the reader is refused or the owner finds it.
 */
enum Word {
  OpensLeft = 0,
  /** No seat from this one on has ever been taken. */
  SeatsUsed = 1,
  Seats = 2,
}

export class ReaderTable {
  readonly #words: BigInt64Array;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.#words = new BigInt64Array(buffer);
  }

  static create(opens: number | undefined): ReaderTable {
    const table = new ReaderTable(new SharedArrayBuffer((Word.Seats + MAX_READERS) * BigInt64Array.BYTES_PER_ELEMENT));
    Atomics.store(table.#words, Word.OpensLeft, opens === undefined ? UNLIMITED : BigInt(opens));
    return table;
  }

  /** Returns the seat, for `leave`. */
  enter(): number {
    const words = this.#words;
    let seat = 0;
    for (; ; seat++) {
      if (seat === MAX_READERS) throw new RangeError(`A token can be open at most ${MAX_READERS} times at once.`);
      Atomics.compareExchange(words, Word.SeatsUsed, BigInt(seat), BigInt(seat + 1));
      if (Atomics.compareExchange(words, Word.Seats + seat, EMPTY, ownThreadMark()) === EMPTY) break;
    }
    if (Atomics.sub(words, Word.OpensLeft, 1n) > 0n) return seat;
    this.leave(seat);
    throw new LifetimeError("lease-ended");
  }

  leave(seat: number): void {
    Atomics.store(this.#words, Word.Seats + seat, EMPTY);
  }

  close(): void {
    Atomics.store(this.#words, Word.OpensLeft, 0n);
  }

  /** Whether nobody is reading or can start to. `probe` also empties the seats of threads that have ended. */
  isOver(probe: boolean): boolean {
    const words = this.#words;
    let isOver = Atomics.load(words, Word.OpensLeft) <= 0n;
    for (let seat = Number(Atomics.load(words, Word.SeatsUsed)) - 1; seat >= 0 && (isOver || probe); seat--) {
      const threadMark = Atomics.load(words, Word.Seats + seat);
      if (threadMark === EMPTY) continue;
      const isGone =
        probe &&
        !isAlive(threadMark) &&
        Atomics.compareExchange(words, Word.Seats + seat, threadMark, EMPTY) === threadMark;
      isOver &&= isGone;
    }
    return isOver;
  }
}
