import { Work } from "@catalpa/alloc/layout";
import { KiB } from "@catalpa/pages/checks";
import type { SlicedCompaction } from "./compaction/sliced.js";
import type { Cycle } from "./cycle.js";
import type { Layers } from "./layers.js";
import type { NurserySize } from "./nursery-size.js";
import type { Releaser } from "./releaser.js";

/** The work for each byte allocated: a whole nursery traced and 1.5 released, within `DEADLINE` of the next. */
const RATE = 3;
const DEADLINE = 0.9;
/** A strategy's budget raises the rate no further. What is left of it then passes to the next collection. */
const MAX_RELEASE_RATE = 12;
/** What a round of compaction adds to the rate. */
export const COMPACTION_RATE: number = 6;
/** A heap is short of room when less is empty than a nursery and this share of the old space. */
const SHORT_SHARE = 1 / 16;
const MAX_BOOST = 64;
/** Lack of room brings a flip forward, but no further than this. */
const MIN_CYCLE_BYTES = 32 * KiB;
/** The worker's progress is booked in pieces of about so many slices. */
const WORKER_SLICES = 8;
/** Slices take the worker's turn only when what it has left would need this rate of them. */
const HELPING_RATE = 9;

/**
 * Says when the next flip or slice is due. Its clock is the program's own work since the last flip: the bytes that it
 * has allocated, and a few for each handle that it has changed. So a run repeats exactly.
 *
 * Each slice pays for a stretch of that clock in advance. Slices stay the same size when the collector has to hurry,
 * and come closer together. One is larger only if the program has run past its due time.
 */
export class Pacer {
  readonly #layers: Layers;
  readonly #cycle: Cycle;
  readonly #releaser: Releaser;
  readonly #nurserySize: NurserySize;
  readonly #compaction: SlicedCompaction;
  #paidUntil: number = 0;
  /** A deep stack or many handles may have hurried the collection so far, and left less time for its release. */
  #countingRate: number = RATE;
  /** How long the last cycle was. A collection may take as long, even if the nursery has shrunk. */
  #frozenBytes: number = 0;
  /** The room that there was when the present work began. */
  #startingRoomBytes: number = 0;

  constructor(
    layers: Layers,
    cycle: Cycle,
    releaser: Releaser,
    nurserySize: NurserySize,
    compaction: SlicedCompaction,
  ) {
    this.#layers = layers;
    this.#cycle = cycle;
    this.#releaser = releaser;
    this.#nurserySize = nurserySize;
    this.#compaction = compaction;
  }

  /** Why a flip is due, if it is. */
  get flipCause(): "nursery" | "handles" | undefined {
    const { space, roots } = this.#layers;
    const allocatedBytes = space.nursery.allocatedBytes;
    const changedBytes = roots.handles.log.length * Work.BytesPerChange;
    if (Math.max(allocatedBytes, changedBytes) < this.#flipBytes(allocatedBytes)) return undefined;
    return allocatedBytes >= changedBytes ? "nursery" : "handles";
  }

  /** A heap that is short of room frees its garbage whatever its strategy. */
  get hasWork(): boolean {
    if (this.#layers.pacing === "none") return false;
    if (this.#cycle.isOpen || this.#compaction.hasWork) return true;
    return this.#releaser.owedWork > 0 || (this.isShort && this.#releaser.hasGarbage);
  }

  get isShort(): boolean {
    return this.#roomBytes < this.#shortBytes;
  }

  /** The budget of the slice that is due, or 0 if none is. */
  takeDueBudget(): number {
    const now = this.now;
    if (now < this.#paidUntil || !this.hasWork) return 0;
    const { sliceBytes } = this.#layers;
    if (this.#canLeaveToWorker(now)) {
      this.#paidUntil = now + this.#glanceBytes;
      return 0;
    }
    return Math.max(sliceBytes, (now - this.#paidUntil) * this.#rate(now));
  }

  /** Call it before the nursery is frozen. */
  noteFlip(): void {
    this.#frozenBytes = Math.min(this.now, this.#layers.space.nursery.bytes);
    this.#paidUntil = this.#glanceBytes / RATE;
    if (!this.#releaser.hasGarbage) this.#startingRoomBytes = 0;
    this.#startingRoomBytes = Math.max(this.#startingRoomBytes, this.#roomBytes);
  }

  /** Says that a slice has moved the clock on by its own changes, for which nothing is owed. */
  excuse(bytes: number): void {
    this.#paidUntil += bytes;
  }

  noteSlice(progress: number): void {
    const now = this.now;
    const rate = this.#rate(now);
    const surplus = progress - Math.max(0, now - this.#paidUntil) * rate;
    // Each time that the room halves, the slices come four times as close together.
    const lost = Math.min(this.#startingRoomBytes, this.#shortBytes) / (2 * this.#roomBytes + 1);
    const boost = surplus > 0 ? Math.min(MAX_BOOST, Math.max(1, lost * lost)) : 1;
    this.#paidUntil = now + Math.min(surplus, WORKER_SLICES * this.#layers.sliceBytes) / (rate * boost);
  }

  /** Has the allocator and the handle table call the collector when the next flip or slice is due. */
  schedule(): void {
    const { space, roots } = this.#layers;
    const allocatedBytes = space.nursery.allocatedBytes;
    const flipBytes = this.#flipBytes(allocatedBytes);
    const untilSlice = this.hasWork ? Math.max(1, this.#paidUntil - this.now) : Infinity;
    space.nursery.setDue(Math.min(flipBytes, allocatedBytes + untilSlice), flipBytes, untilSlice);
    roots.handles.dueChanges = Math.ceil(
      Math.min(flipBytes / Work.BytesPerChange, roots.handles.log.length + untilSlice / Work.BytesPerChange),
    );
  }

  get now(): number {
    const { space, roots } = this.#layers;
    return space.nursery.allocatedBytes + roots.handles.log.length * Work.BytesPerChange;
  }

  /** A stretch of the clock that is too short to matter. */
  get #glanceBytes(): number {
    return Math.min(this.#layers.sliceBytes, ((1 - DEADLINE) * this.#nurserySize.bytes) / 2);
  }

  get #roomBytes(): number {
    const { pool, table } = this.#layers.space.pages;
    return pool.sparePages * table.pageBytes;
  }

  get #shortBytes(): number {
    return this.#nurserySize.bytes + SHORT_SHARE * this.#layers.space.accounts.oldBytes;
  }

  get #cycleBytes(): number {
    const wantedBytes = Math.min(this.#nurserySize.bytes, this.#compaction.cycleBytes);
    return Math.max(wantedBytes, this.#cycle.isOpen ? this.#frozenBytes : 0);
  }

  /** A sliced flip comes when half of the room is used, at the latest, so that the program can go on during the trace. */
  #flipBytes(allocatedBytes: number): number {
    if (this.#layers.pacing === "none" || this.#cycle.isCounting) return this.#cycleBytes;
    return Math.min(this.#cycleBytes, Math.max(MIN_CYCLE_BYTES, (allocatedBytes + this.#roomBytes) / 2));
  }

  /** The rate that gets `work` done in time. */
  #neededRate(work: number, now: number): number {
    const cycleBytes = this.#cycleBytes;
    return work / Math.max(DEADLINE * cycleBytes - now, (cycleBytes - now) / 2, 1);
  }

  #rate(now: number): number {
    const rate = Math.max(RATE, this.#neededRate(this.#cycle.workLeft, now));
    if (this.#cycle.isCounting) this.#countingRate = rate;
    const compactionRate = this.#compaction.hasWork ? COMPACTION_RATE : 0;
    return Math.min(rate, Math.max(MAX_RELEASE_RATE, this.#countingRate)) + compactionRate;
  }

  /** Whether the worker has little to book, and slices could still do the rest of its work in time. */
  #canLeaveToWorker(now: number): boolean {
    const { background, sliceBytes } = this.#layers;
    if (!background?.needsRecall || background.hasFinished || this.isShort || this.#compaction.hasWork) return false;
    const { freedBytes } = background;
    return (
      freedBytes < WORKER_SLICES * sliceBytes && this.#neededRate(this.#cycle.workLeft - freedBytes, now) < HELPING_RATE
    );
  }
}
