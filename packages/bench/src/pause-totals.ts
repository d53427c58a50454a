import type { Percentiles } from "./histogram.js";
import { Utilization } from "./utilization.js";

const BUCKETS_PER_DOUBLING = 22;
/** From an eighth of a microsecond to over two minutes. */
const SHORTEST_US = 1 / 8;
const DOUBLINGS = 30;

/** The totals of any number of pauses. It keeps coarse buckets of its own, so that no histogram library is loaded. */
export class PauseTotals {
  #count: number = 0;
  #totalMs: number = 0;
  #maxMs: number = 0;
  readonly #buckets: Float64Array = new Float64Array(BUCKETS_PER_DOUBLING * DOUBLINGS);
  readonly #utilization: Utilization = new Utilization();

  get count(): number {
    return this.#count;
  }

  get totalMs(): number {
    return this.#totalMs;
  }

  get maxMs(): number {
    return this.#maxMs;
  }

  get mutatorUtilization(): number {
    return this.#utilization.least;
  }

  add(startMs: number, pauseMs: number): void {
    this.#count++;
    this.#totalMs += pauseMs;
    this.#maxMs = Math.max(this.#maxMs, pauseMs);
    const bucket = Math.ceil(Math.log2(Math.max(1, (pauseMs * 1000) / SHORTEST_US)) * BUCKETS_PER_DOUBLING);
    this.#buckets[Math.min(bucket, this.#buckets.length - 1)]++;
    this.#utilization.add(startMs, pauseMs);
  }

  /** Each is the top of its bucket, and so at most 3.2% too high. */
  percentilesUs(): Required<Percentiles> {
    const max = this.#maxMs * 1000;
    let bucket = 0;
    let upToBucket = this.#buckets[0];
    const next = (share: number): number => {
      while (upToBucket < share * this.#count) upToBucket += this.#buckets[++bucket];
      return Math.min(max, SHORTEST_US * 2 ** (bucket / BUCKETS_PER_DOUBLING));
    };
    return { p50: next(0.5), p95: next(0.95), p99: next(0.99), p999: next(0.999), max };
  }
}
