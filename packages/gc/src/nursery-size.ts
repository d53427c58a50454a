import { KiB } from "@catalpa/pages/checks";
import type { Layers } from "./layers.js";

/** Below this, flips cost more than letting allocation fill the holes does. */
const MIN_BYTES = 80 * KiB;
/** Survivors vary, so aim at this share of what a flip can evacuate. */
const AIM = 0.4;
const GROWTH = 2;
/** In a small heap, one nursery of sparse survivors must not be able to hold most of the empty pages. */
const ROOM_PER_NURSERY = 4;
/** Survivors are sparse if they fill less than this of their pages, not counting a share of the nursery for stray roots. */
const SPARSE = 0.4;
const STRAY_SHARE = 1 / 8;

/** What the trace of one nursery has found. */
export interface Survivors {
  allocatedBytes: number;
  survivedBytes: number;
  isEvacuated: boolean;
  /** The pages on which each slice promoted something, added up. */
  pages: number;
}

/**
 * How much is allocated between two flips, and who fills the holes of the old space.
 *
 * Promotion in place fills none, and leaves new ones where survivors were born between objects that died. If such
 * survivors are few, a smaller nursery brings them back within what a flip can evacuate. If they are many, or the user has
 * given a size, the nursery allocates in the holes, so that survivors are born there. Survivors that lie together leave
 * no holes, and keep the large nursery, in which more of them die.
 */
export class NurserySize {
  bytes: number;
  readonly #layers: Layers;

  constructor(layers: Layers) {
    this.#layers = layers;
    layers.space.nursery.fillsHoles = false;
    layers.space.evacuation.reserveFor(0);
    this.bytes = layers.adaptsNursery ? this.#mostBytes : layers.space.nursery.bytes;
  }

  /** After a sweep. A collection that was asked for is not typical: it says little of the next. */
  follow({ allocatedBytes, survivedBytes, isEvacuated, pages }: Survivors, isTypical: boolean): void {
    const { space, sliceBytes, adaptsNursery } = this.#layers;
    space.evacuation.reserveFor(isTypical ? Math.min(survivedBytes, sliceBytes) : survivedBytes);
    if (!isTypical) return;
    const fittingBytes = survivedBytes === 0 ? Infinity : (AIM * sliceBytes * allocatedBytes) / survivedBytes;
    const areSparse = survivedBytes < SPARSE * (pages * space.pages.table.pageBytes - STRAY_SHARE * allocatedBytes);
    const willEvacuate = adaptsNursery && fittingBytes >= MIN_BYTES && (isEvacuated || areSparse);
    space.nursery.fillsHoles = !isEvacuated && !willEvacuate;
    if (!adaptsNursery) return;
    const wantedBytes = !willEvacuate ? Infinity : isEvacuated ? Math.max(this.bytes, fittingBytes) : fittingBytes;
    this.bytes = Math.ceil(Math.min(wantedBytes, GROWTH * this.bytes, this.#mostBytes));
  }

  get #mostBytes(): number {
    const { nursery, pages } = this.#layers.space;
    const roomBytes = pages.pool.sparePages * pages.table.pageBytes;
    return Math.min(nursery.bytes, Math.max(MIN_BYTES, roomBytes / ROOM_PER_NURSERY));
  }
}
