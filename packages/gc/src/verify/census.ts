import { NULL, type ObjectType, type Ref, SLOT_BYTES, type Space } from "@catalpa/alloc";
import { showAddress } from "@catalpa/alloc/internal";
import { Alloc, Cursor, Header, Poison } from "@catalpa/alloc/layout";
import type { Page } from "@catalpa/pages";
import { show } from "@catalpa/pages/checks";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import type { GarbageQueue } from "@catalpa/rc";
import type { Roots } from "@catalpa/roots";
import type { Tracer } from "@catalpa/young";
import { VerificationError } from "../errors.js";

/** The parts of a collector that the verifier reads. */
export interface ComposedLayers {
  readonly space: Space;
  readonly roots: Roots;
  readonly tracer: Tracer;
  readonly queue: GarbageQueue;
}

export function fail(problem: string): never {
  throw new VerificationError(`The heap is invalid: ${problem}.`);
}

/** Not an object. */
export const NO_SLOT: number = -1;

/**
 * The verifier's own reading of the pages. It numbers the slots of every page that can hold objects, so that what is
 * known about an object goes in typed arrays, however many objects there are.
 */
export class Census {
  readonly slotCount: number;
  readonly #space: Space;
  /** For each mapped page, the number of its first slot, or `NO_SLOT`. */
  readonly #firstSlot: Int32Array;

  constructor(space: Space) {
    const { table, pool, core } = space.pages;
    this.#space = space;
    this.#firstSlot = new Int32Array(pool.mappedPages).fill(NO_SLOT);
    let slots = 0;
    for (let i = 0; i < pool.mappedPages; i++) {
      const page = core.firstPage + i;
      const state = table.get(page, PageField.State);
      const isIdle = state === PageState.Empty && !core.isLent(page) && !core.isFrozen(page);
      if (isIdle || state === PageState.Handles || state === PageState.List) continue;
      const slotBytes = SLOT_BYTES[table.get(page, PageField.SizeClass)];
      const count = Math.floor(table.pageBytes / slotBytes);
      if (table.get(page, PageField.SlotBytes) !== slotBytes || table.get(page, PageField.SlotCount) !== count) {
        fail(`the slots of page ${page} are not those of its size class`);
      }
      this.#firstSlot[i] = slots;
      slots += count;
    }
    this.slotCount = slots;
  }

  /** Calls `visit` for every slot of `page` that its bitmap marks as old. */
  forEachOldOn(page: Page, visit: (ref: Ref) => void): void {
    const { table, core } = this.#space.pages;
    const slotBytes = table.get(page, PageField.SlotBytes);
    for (let word = 0; word < 1 << (core.bitmapShift - 2); word++) {
      for (let bits = this.#space.words[(core.bitmapOf(page) >>> 2) + word]; bits !== 0;) {
        const bit = 31 - Math.clz32(bits);
        bits ^= 1 << bit;
        visit(((table.startOf(page) + ((word << Paging.BitmapWordShift) + bit) * slotBytes) | 0) as Ref);
      }
    }
  }

  forEachOld(visit: (ref: Ref) => void): void {
    const { firstPage } = this.#space.pages.core;
    this.#firstSlot.forEach((first, i) => first !== NO_SLOT && this.forEachOldOn(firstPage + i, visit));
  }

  /** The number of the slot at `ref` if it holds a young, old or queued object, and otherwise `NO_SLOT`. */
  slotOf(ref: number): number {
    const { words, types, pages } = this.#space;
    const { table, core } = pages;
    const page = table.pageOf(ref);
    const first = core.isMapped(page) ? this.#firstSlot[page - core.firstPage] : NO_SLOT;
    if (first === NO_SLOT) return NO_SLOT;
    const slotBytes = table.get(page, PageField.SlotBytes);
    const slot = (core.offsetOf(ref) / slotBytes) | 0;
    if (slot * slotBytes !== core.offsetOf(ref) || slot >= table.get(page, PageField.SlotCount)) return NO_SLOT;
    const type = types.ofHeader(words[ref >>> 2]);
    if (type?.slotBytes !== slotBytes) return NO_SLOT;

    const tag = this.tagOf(ref);
    const isMarked = (words[(core.bitmapOf(page) >>> 2) + (slot >>> Paging.BitmapWordShift)] >>> slot) & 1;
    const isObject = isMarked
      ? tag === Header.Old || tag === Header.Queued
      : words[ref >>> 2] === type.header && this.#isAllocated(page, ref, type);
    return isObject ? first + slot : NO_SLOT;
  }

  /** Where the slot starts that an address lies in. Any other word stays as it is. */
  startOfSlot(address: number): number {
    const { table, core } = this.#space.pages;
    const page = table.pageOf(address);
    if (!core.isMapped(page) || this.#firstSlot[page - core.firstPage] === NO_SLOT) return address;
    return (address - (core.offsetOf(address) % table.get(page, PageField.SlotBytes))) | 0;
  }

  /** Whether the page belongs to the last nursery, and is not swept yet. */
  isFrozen(page: Page): boolean {
    const { pages, block } = this.#space;
    return pages.table.get(page, PageField.State) === PageState.Empty
      ? pages.core.isFrozen(page)
      : pages.table.get(page, PageField.List) === block.get(Alloc.FrozenList);
  }

  /** Whether the object is young, and waits for the trace of the last flip. */
  isFrozenYoung(ref: number): boolean {
    return this.tagOf(ref) === Header.Young && this.isFrozen(this.#space.pages.table.pageOf(ref));
  }

  tagOf(ref: number): number {
    return this.#space.words[ref >>> 2] & Header.TagMask;
  }

  /** Calls `visit` for each reference of an object that is not null. */
  forEachChild(ref: Ref, visit: (child: Ref, parent: Ref, field: number) => void): void {
    const { words, types } = this.#space;
    const { refs } = types.ofHeader(words[ref >>> 2]) as ObjectType;
    for (let field = 0; field < refs; field++) {
      const child = words[(ref >>> 2) + Header.Words + field] as Ref;
      if (!this.isOffHeap(child)) visit(child, ref, field);
    }
  }

  /** Whether it is null, a small integer or the address of a guest's constant. Poison is none of these. */
  isOffHeap(word: number): boolean {
    return word & 1 ? word !== Poison.Word : word === NULL || word >>> 0 < this.#space.baseAddress;
  }

  describe(ref: Ref): string {
    if (this.slotOf(ref) === NO_SLOT) return `${showAddress(ref)}, where there is no object`;
    const tag = this.tagOf(ref);
    const age = this.isFrozenYoung(ref)
      ? "frozen"
      : tag === Header.Young
        ? "young"
        : tag === Header.Old
          ? "old"
          : "queued";
    return `the ${age} ${show(this.#space.types.ofHeader(this.#space.words[ref >>> 2])?.name)} at ${showAddress(ref)}`;
  }

  #isAllocated(page: Page, ref: number, type: ObjectType): boolean {
    const { words, pages } = this.#space;
    const state = pages.table.get(page, PageField.State);
    if (state !== PageState.Empty && state !== PageState.Reused) return false;
    if (this.isFrozen(page)) return this.#space.core.isInFrozenNursery(ref);
    return words[type.cursor + Cursor.Page] !== page || ref >>> 0 < words[type.cursor + Cursor.Next] >>> 0;
  }
}
