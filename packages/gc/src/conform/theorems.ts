import type { TraceEvent } from "@catalpa/bench";
import { formatBytes } from "@catalpa/bench/internal";
import { KiB } from "@catalpa/pages/checks";
import type { Scale } from "./scale.js";
import type { Figures } from "./watched-run.js";

/** A program whose size is given in nurseries, and what its figures must show. */
export interface Trial {
  readonly program: (size: number, scale: Scale) => TraceEvent[][];
  /** What is wrong, if anything is. */
  judge(figures: Figures, size: number, scale: Scale): string | undefined;
}

export interface Theorem {
  readonly name: string;
  readonly claim: string;
  readonly trials: readonly Trial[];
}

/** Each byte is freed once, and each word read and decremented once. This leaves room for a few passes more. */
const MAX_WORK_PER_BYTE = 4;
const MAX_PAUSE_NURSERIES = 8;
/** Garbage must be gone when this share of it has been allocated, and a few nurseries for it to be found. */
const CATCH_UP_SHARE = 0.85;
const LAG_NURSERIES = 4;
/** The nursery, the frozen one, and garbage that is yet to be found. */
const OVERHEAD_NURSERIES = 2 + LAG_NURSERIES;
const TABLE_BYTES = 512 * KiB;
const PAGE_TABLE_SHARE = 0.03;

const [KEPT, DYING, YOUNG] = [0, 1, 2];
const DROP: TraceEvent[] = [["drop", DYING]];

const catchUp = (size: number): number => CATCH_UP_SHARE * size + LAG_NURSERIES;
/** All of each nursery survives, and dies two collections later. */
const turnover: Trial["program"] = (size, scale) =>
  Array.from({ length: size / 2 }, () => [...scale.list(DYING, 2), ...DROP]);
/** Short-lived objects refer to a large list that stays. */
const besideLiveData: Trial["program"] = (size, scale) => [
  scale.list(KEPT, size),
  scale.churn(YOUNG, size / 2, KEPT),
  ...turnover(size / 2, scale),
];

const isFixed: Trial["judge"] = ({ work, allocatedBytes }) =>
  work > MAX_WORK_PER_BYTE * allocatedBytes
    ? `${formatBytes(allocatedBytes)} of allocation took ${formatBytes(work)} of work. The limit is ${MAX_WORK_PER_BYTE} times as much.`
    : undefined;

const isBounded: Trial["judge"] = ({ worstPauseWork }, size, { nurseryBytes }) =>
  worstPauseWork > MAX_PAUSE_NURSERIES * nurseryBytes
    ? `When ${formatBytes(size * nurseryBytes)} died at once, one pause did ${formatBytes(worstPauseWork)} of work. The limit is ${MAX_PAUSE_NURSERIES} nurseries of ${formatBytes(nurseryBytes)}.`
    : undefined;

/** @param keptShare The share of what is allocated after the drop that stays alive. */
const hasCaughtUp =
  (keptShare: number): Trial["judge"] =>
  ({ oldBytes }, size, { nurseryBytes }) => {
    const leftBytes = oldBytes - keptShare * catchUp(size) * nurseryBytes;
    return leftBytes > nurseryBytes
      ? `${formatBytes(size * nurseryBytes)} died, and ${formatBytes(leftBytes)} of it was left after ${formatBytes(catchUp(size) * nurseryBytes)} of allocation.`
      : undefined;
  };

/** At a smaller scale the pages and tables would hide the garbage, so there only the old objects count. */
const staysNear =
  (liveNurseries: (size: number) => number): Trial["judge"] =>
  ({ peakHeapBytes, peakOldBytes }, size, { nurseryBytes, isFull }) => {
    const liveBytes = liveNurseries(size) * nurseryBytes;
    const limit = OVERHEAD_NURSERIES * nurseryBytes + (isFull ? TABLE_BYTES + PAGE_TABLE_SHARE * liveBytes : 0);
    const [what, peakBytes] = isFull ? ["heap", peakHeapBytes] : ["old space", peakOldBytes];
    return peakBytes - liveBytes > limit
      ? `The ${what} grew to ${formatBytes(peakBytes)} for ${formatBytes(liveBytes)} of live data. The limit is ${formatBytes(limit)} more than that.`
      : undefined;
  };

/** The paper's five, in its order. */
export const THEOREMS: readonly Theorem[] = [
  {
    name: "fixed-work",
    claim: "The work for each allocation is fixed",
    trials: [
      { program: besideLiveData, judge: isFixed },
      { program: turnover, judge: isFixed },
    ],
  },
  {
    name: "bounded-pauses",
    claim: "A pause is bounded by the nursery's size",
    trials: [
      {
        program: (size, scale) => [scale.wideList(DYING, size), DROP, scale.churn(YOUNG, catchUp(size))],
        judge: isBounded,
      },
      { program: (size, scale) => [scale.manyHandles(size), scale.churn(YOUNG, catchUp(size))], judge: isBounded },
    ],
  },
  {
    name: "effective-collections",
    claim: "Collections free garbage faster than the program allocates",
    trials: [
      {
        program: (size, scale) => [scale.list(DYING, size), DROP, scale.churn(YOUNG, catchUp(size))],
        judge: hasCaughtUp(0),
      },
      {
        program: (size, scale) => [scale.list(DYING, size), DROP, scale.list(KEPT, catchUp(size))],
        judge: hasCaughtUp(1),
      },
    ],
  },
  {
    name: "constant-overhead",
    claim: "The heap stays within a constant of the live data",
    trials: [
      { program: turnover, judge: staysNear(() => 2) },
      {
        program: (size, scale) => [scale.list(DYING, size), DROP, scale.list(KEPT, size)],
        judge: staysNear((size) => size),
      },
    ],
  },
  {
    name: "fringe",
    claim: "Of the live old objects, only those whose counts change are touched",
    trials: [
      {
        program: besideLiveData,
        judge: ({ liveReads }) =>
          liveReads > 0 ? `The queue has read the fields of a live object ${liveReads} times.` : undefined,
      },
    ],
  },
];
