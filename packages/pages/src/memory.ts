import { KiB, OptionError, showBytes } from "./options.js";

/**
 * Where the bytes live. `"wasm"` is a `WebAssembly.Memory`, which can host the kernels and never shrinks.
 * `"shared"` is the same, and other threads can use it. `"resizable"` is a resizable `ArrayBuffer`, which gives its empty end back to the system.
 */
export type Backing = "wasm" | "shared" | "resizable";

const WASM_PAGE_BYTES = 64 * KiB;
/** A resizable buffer changes length in steps of this size, since each change is a system call. */
const RESIZE_STEP_BYTES = 256 * KiB;

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** One linear memory, reserved whole at the start: what is never touched costs nothing, and no view ever detaches. */
export class LinearMemory {
  /** The memory, unless the backing is `"resizable"`. */
  readonly wasm: WebAssembly.Memory | undefined;
  /** The memory as 32-bit words. An address from 2 GiB up is negative when read from here: index with `>>> 2`. */
  readonly words: Int32Array;
  /** @internal */
  readonly isShared: boolean;
  readonly #buffer: ArrayBuffer;

  /** @internal */
  constructor(
    readonly backing: Backing,
    reservedBytes: number,
  ) {
    this.isShared = backing === "shared";
    if (this.isShared && typeof SharedArrayBuffer === "undefined") {
      throw new OptionError(
        "backing",
        'cannot be "shared" here, where there is no SharedArrayBuffer. A page must be cross-origin isolated.',
      );
    }
    try {
      if (backing !== "resizable") {
        const pages = Math.ceil(reservedBytes / WASM_PAGE_BYTES);
        this.wasm = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: this.isShared });
        this.#buffer = this.wasm.buffer;
      } else {
        this.#buffer = new ArrayBuffer(0, { maxByteLength: roundUp(reservedBytes, RESIZE_STEP_BYTES) });
      }
    } catch (cause) {
      const problem = `needs ${showBytes(reservedBytes)} of address space, which the system refused`;
      throw new OptionError("maxHeapBytes", `${problem}: ${(cause as Error).message}.`);
    }
    this.words = new Int32Array(this.#buffer);
  }

  /** @internal */
  get canShrink(): boolean {
    return this.wasm === undefined;
  }

  /** Makes the addresses below `end` usable. A resizable buffer gives back what lies beyond. @internal */
  setEnd(end: number): void {
    const length = roundUp(end, RESIZE_STEP_BYTES);
    if (this.canShrink && length !== this.#buffer.byteLength) this.#buffer.resize(length);
  }
}
