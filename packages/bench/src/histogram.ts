// The library's main entry also loads a WebAssembly build and a compressor, which would show in the figures we report.
import imported from "hdr-histogram-js/dist/Float64Histogram.js";

/** Node hands over a CommonJS module's whole `exports`, and a bundler only its default. */
const Float64Histogram = (imported as { default?: typeof imported }).default ?? imported;

const SIGNIFICANT_DIGITS = 3;
const NS_PER_MS = 1e6;
const NS_PER_US = 1e3;

/** Durations in microseconds. All are 0 when nothing was recorded. */
export interface Percentiles {
  readonly p50: number;
  readonly p95: number;
  readonly p99: number;
  /** The 99.9th. A stored result may lack it. */
  readonly p999?: number;
  readonly max: number;
}

/** Any number of durations in constant memory. Percentiles are right to three digits, and the maximum is exact. */
export class DurationHistogram {
  readonly #nanoseconds: InstanceType<typeof imported> = new Float64Histogram(1, 2, SIGNIFICANT_DIGITS);
  #maxNs: number = 0;
  #totalMs: number = 0;

  constructor() {
    this.#nanoseconds.autoResize = true;
  }

  get count(): number {
    return this.#nanoseconds.totalCount;
  }

  get totalMs(): number {
    return this.#totalMs;
  }

  record(ms: number): void {
    if (!Number.isFinite(ms) || ms < 0) throw new RangeError(`A duration must be finite and 0 or more, but is ${ms}.`);
    const ns = Math.round(ms * NS_PER_MS);
    this.#nanoseconds.recordValue(ns);
    this.#maxNs = Math.max(this.#maxNs, ns);
    this.#totalMs += ms;
  }

  percentilesUs(): Percentiles {
    // The library answers with the top of a bucket, which can lie above anything that was recorded.
    const at = (percent: number): number =>
      Math.min(this.#maxNs, this.#nanoseconds.getValueAtPercentile(percent)) / NS_PER_US;
    return { p50: at(50), p95: at(95), p99: at(99), p999: at(99.9), max: this.#maxNs / NS_PER_US };
  }
}
