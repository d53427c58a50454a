import type { Percentiles } from "./histogram.js";
import type { PhaseTimes } from "./phases.js";

/** What can be measured of a run on any collector, V8's too. */
export interface Timing {
  readonly format: "catalpa-result";
  readonly version: 1;
  readonly workload: string;
  readonly collector: string;
  /** The program's answer, which is the same on every collector. */
  readonly checksum: string;
  /** From the program's start to its end, pauses included. */
  readonly wallMs: number;
  /** The sum of the pauses. */
  readonly gcMs: number;
  readonly collections: number;
  /** How many pauses there were. A stored result may lack it, and then has one for each collection. */
  readonly pauses?: number;
  readonly pauseUs: Percentiles;
  /** The least share of any 10 ms that the program had to itself, from 0 to 1. A stored result may lack it. */
  readonly mutatorUtilization?: number;
  /** Present if the program has tasks. */
  readonly taskUs?: Percentiles;
  /** The most resident memory that the whole process has had, or 0 where that is not known. */
  readonly peakRssBytes: number;
}

/** The totals that a heap keeps for a result. */
export interface HeapTotals {
  readonly collections: number;
  /** The slots of all objects ever allocated, headers included. */
  readonly allocatedBytes: number;
  /** The share of the bytes that met a collection which survived it, from 0 to 1. */
  readonly survivalRate: number;
  /** The most that the old space held after a collection. */
  readonly maxLiveBytes: number;
  /** All pages ever touched, the collector's tables included. */
  readonly peakHeapBytes: number;
}

/** A run on a heap in linear memory. */
export interface Result extends Timing, HeapTotals {
  readonly phaseMs: Readonly<PhaseTimes>;
}

/** The replay of a trace. `wallMs` is the time of the events alone. */
export interface ReplayResult extends Result {
  /** The time of reading and parsing. */
  readonly parseMs: number;
  readonly events: number;
  readonly allocatedObjects: number;
  readonly checks: number;
  /** What the heap still holds after the last event and a complete collection, which is in no other field. */
  readonly liveObjects: number;
}
