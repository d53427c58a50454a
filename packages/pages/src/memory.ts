import { KiB } from "./options.js";
import { type Usage, noteAbandoned, noteMade } from "./reclaim.js";

/**
 * Where the bytes live. `"wasm"` is a `WebAssembly.Memory`, which can host the `wasm` engine and never shrinks.
 * `"shared"` is the same, and other threads can use it. `"resizable"` is a resizable `ArrayBuffer`, which gives its empty end back to the system.
 */
export type Backing = "wasm" | "shared" | "resizable";

const WASM_PAGE_BYTES = 64 * KiB;
/** A resizable buffer changes length in steps of this size, since each change is a system call. */
const RESIZE_STEP_BYTES = 256 * KiB;

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** One linear memory, which has all its addresses from the start. Untouched parts cost nothing, and typed arrays stay valid as the heap grows. */
export class LinearMemory {
  /** The memory, unless the backing is `"resizable"`. */
  readonly wasm: WebAssembly.Memory | undefined;
  /** The memory as 32-bit words. An address from 2 GiB up is negative when read from here: index with `>>> 2`. */
  readonly words: Int32Array;
  /** The same memory as 64-bit floats: index with `>>> 3`. */
  readonly floats: Float64Array;
  readonly #buffer: ArrayBuffer;
  readonly #usage: Usage = { bytes: 0, reportedBytes: 0 };

  /**
   * Throws what the host throws. `obtainMemory` chooses the arguments.
   * @internal
   */
  constructor(
    readonly backing: Backing,
    addressBytes: number,
    /** Whether a module must import it as a shared memory. That can be so for the backing `"wasm"` too. */
    readonly isShared: boolean,
  ) {
    if (backing !== "resizable") {
      const pages = Math.ceil(addressBytes / WASM_PAGE_BYTES);
      this.wasm = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: isShared });
      this.#buffer = this.wasm.buffer;
    } else {
      this.#buffer = new ArrayBuffer(0, { maxByteLength: roundUp(addressBytes, RESIZE_STEP_BYTES) });
      if (!this.#buffer.resizable) throw new TypeError("This host has no resizable ArrayBuffer");
    }
    this.words = new Int32Array(this.#buffer);
    this.floats = new Float64Array(this.#buffer);
    if (isShared) noteMade(this.#usage);
  }

  /** Makes the addresses below `end` usable. A resizable buffer gives back what lies beyond. @internal */
  setEnd(end: number): void {
    const length = roundUp(end, RESIZE_STEP_BYTES);
    if (!this.wasm && length !== this.#buffer.byteLength) this.#buffer.resize(length);
  }

  /** Says how much has been touched by now, so that V8 can be told of it when the memory is garbage. @internal */
  noteUsed(bytes: number): void {
    this.#usage.bytes = bytes;
  }

  /**
   * Gives the memory back at once if it can, and otherwise has V8 come for it in good time.
   * @param unused Settles when another thread has let go of it.
   */
  dispose(unused?: Promise<unknown>): void {
    this.setEnd(0);
    if (this.isShared) void unused?.then(noteAbandoned.bind(undefined, { ...this.#usage }));
    if (this.isShared) noteAbandoned(this.#usage);
  }
}
