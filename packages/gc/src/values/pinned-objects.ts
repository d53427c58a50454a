import type { Ref, Space } from "@catalpa/alloc";
import { Header, Work } from "@catalpa/alloc/layout";
import { Paging, Pool } from "@catalpa/pages/layout";
import { RefList } from "@catalpa/roots/internal";
import type { Leases } from "./sharing/leases.js";

/**
 * Finds the objects that must stay as they are: all parts of the values that other threads may be reading, or that are being saved.
 * It can stop after any object. None of them moves or dies while its lease lasts, so a mark holds for as long.
 */
export class PinnedObjects {
  readonly #space: Space;
  readonly #leases: Leases;
  readonly #visit: ((ref: Ref) => void) | undefined;
  /** Laid out like the pages' bitmaps. It is made for the first mark, and costs memory only where it is touched. */
  #marks: Int32Array | undefined;
  readonly #pending: RefList = new RefList();
  /** The leases' counts when it last looked at them, and when it began. */
  #starts: number = -1;
  #ends: number = -1;
  /** A young object may move, so marking has to begin again when it is old. */
  #hasMetYoung: boolean = false;

  /** @param visit Is called for each object that it marks. */
  constructor(space: Space, leases: Leases, visit?: (ref: Ref) => void) {
    this.#space = space;
    this.#leases = leases;
    this.#visit = visit;
  }

  /** Whether all of them are marked. Those of a lease that has ended may be too. */
  get isComplete(): boolean {
    return this.#starts === this.#leases.starts && this.#pending.length === 0 && !this.#hasMetYoung;
  }

  has(ref: Ref): boolean {
    return this.#marks !== undefined && (this.#marks[this.#wordOf(ref)] & (1 << this.#space.core.slotOf(ref))) !== 0;
  }

  /** Goes on until it is complete or the budget is spent, and returns what is left of that. */
  mark(budgetBytes: number): number {
    if (this.isComplete) return budgetBytes;
    const { words, types } = this.#space;
    const [leases, pending] = [this.#leases, this.#pending];
    // What a lease has let go may be freed, and another object be taken for it.
    if (this.#ends !== leases.ends || this.#hasMetYoung) this.clear();
    if (this.#starts !== leases.starts) leases.forEachRoot((root) => this.#reach(root));
    [this.#starts, this.#ends] = [leases.starts, leases.ends];
    while (pending.length > 0 && budgetBytes > 0) {
      const object = pending.at(--pending.length) >>> 2;
      const refs = types.refsOf(words[object]);
      for (let field = 0; field < refs; field++) this.#reach(words[object + Header.Words + field] as Ref);
      budgetBytes -= (1 + refs) * Work.Root;
    }
    return this.#hasMetYoung ? 0 : budgetBytes;
  }

  clear(): void {
    this.#marks = undefined;
    this.#pending.length = 0;
    this.#starts = -1;
    this.#hasMetYoung = false;
  }

  #wordOf(ref: Ref): number {
    const { firstPage, bitmapShift, pageOf } = this.#space.pages.core;
    return ((pageOf(ref) - firstPage) << (bitmapShift - 2)) + (this.#space.core.slotOf(ref) >>> Paging.BitmapWordShift);
  }

  #reach(ref: Ref): void {
    const { core, pages } = this.#space;
    if (!core.isOnHeap(ref) || this.has(ref)) return;
    if (core.isYoung(ref)) return void (this.#hasMetYoung = true);
    this.#marks ??= new Int32Array(pages.pool.get(Pool.MaxPages) << (pages.core.bitmapShift - 2));
    this.#marks[this.#wordOf(ref)] |= 1 << core.slotOf(ref);
    this.#visit?.(ref);
    this.#pending.push(ref);
  }
}
