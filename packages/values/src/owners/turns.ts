import { nextTurn } from "@catalpa/pages/internal";
import type { Runtime } from "../contract/codec.js";

/** Either makes a step of about a millisecond. Work is counted and not timed, since a test may have stopped the clock. */
const ENTRIES_PER_STEP = 512;
export const BYTES_PER_STEP: number = 256 * 1024;
/** Asking how much has been allocated is a call into the core. */
const ENTRIES_PER_LOOK = 8;

/** Says when a loop over entries is to give the event loop a turn. */
export class Turns {
  /** Makes each step so many times as long. */
  scale: number = 1;
  readonly #runtime: Runtime;
  readonly #signal: AbortSignal | undefined;
  #entries: number = 0;
  #bytesBefore: number = 0;

  constructor(runtime: Runtime, signal: AbortSignal | undefined) {
    this.#runtime = runtime;
    this.#signal = signal;
  }

  /** Call it after each entry. @param bytes What it has read that it did not allocate. */
  isDue(bytes: number = 0): boolean {
    this.#bytesBefore -= bytes;
    if (++this.#entries >= this.scale * ENTRIES_PER_STEP) return true;
    if (this.#entries > ENTRIES_PER_LOOK && this.#entries % ENTRIES_PER_LOOK !== 0) return false;
    return this.#allocatedBytes() - this.#bytesBefore >= this.scale * BYTES_PER_STEP;
  }

  /** Throws if the signal has been aborted or the heap disposed of meanwhile. */
  async next(): Promise<void> {
    await nextTurn();
    this.#signal?.throwIfAborted();
    this.#runtime.checkOpen();
    [this.#entries, this.#bytesBefore] = [0, this.#allocatedBytes()];
  }

  #allocatedBytes(): number {
    return this.#runtime.hooks?.allocatedBytes() ?? 0;
  }
}
