const WINDOW_MS = 10;
const INITIAL_PAUSES = 256;

/**
 * The minimum mutator utilization: the least share of any 10 ms that was no pause. The worst window always ends where a
 * pause ends, so only those are looked at.
 */
export class Utilization {
  least: number = 1;
  /** The start and the end of each pause that reaches into the latest window, from `#first` to `#end`. */
  #times: Float64Array = new Float64Array(2 * INITIAL_PAUSES);
  #first: number = 0;
  #end: number = 0;
  #pausedMs: number = 0;

  /** Pauses must come in order. */
  add(startMs: number, pauseMs: number): void {
    if (this.#end === this.#times.length) this.#makeRoom();
    const times = this.#times;
    const windowStartMs = startMs + pauseMs - WINDOW_MS;
    times[this.#end++] = startMs;
    times[this.#end++] = startMs + pauseMs;
    this.#pausedMs += pauseMs;
    for (; times[this.#first + 1] <= windowStartMs; this.#first += 2) {
      this.#pausedMs -= times[this.#first + 1] - times[this.#first];
    }
    const outsideMs = Math.max(0, windowStartMs - times[this.#first]);
    const share = pauseMs >= WINDOW_MS ? 0 : 1 - (this.#pausedMs - outsideMs) / WINDOW_MS;
    this.least = Math.max(0, Math.min(this.least, share));
  }

  #makeRoom(): void {
    const kept = this.#times.subarray(this.#first);
    if (kept.length > this.#times.length / 2) this.#times = new Float64Array(2 * this.#times.length);
    this.#times.set(kept);
    this.#first = 0;
    this.#end = kept.length;
  }
}
