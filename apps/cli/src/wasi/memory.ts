/** The answers of WASI preview 1 that are given here. */
export enum Errno {
  Success = 0,
  BadDescriptor = 8,
  Fault = 21,
  Invalid = 28,
  NoSuchCall = 52,
  NotDirectory = 54,
  NotSocket = 57,
  NotSupported = 58,
  NotSeekable = 70,
  NotCapable = 76,
}

/** A 64-bit parameter arrives as a `bigint`. */
export type Calls = Readonly<Record<string, (...values: never[]) => Errno>>;

/** A guest's memory, by unsigned addresses. Each method throws a `RangeError` for what lies outside it. */
export class GuestMemory {
  readonly #memory: WebAssembly.Memory;

  constructor(memory: WebAssembly.Memory) {
    this.#memory = memory;
  }

  bytesAt(address: number, length: number): Uint8Array {
    return new Uint8Array(this.#memory.buffer, address >>> 0, length >>> 0);
  }

  structAt(address: number, length: number): DataView {
    return new DataView(this.#memory.buffer, address >>> 0, length);
  }

  /** A struct that is about to be filled in. */
  clearedAt(address: number, length: number): DataView {
    this.bytesAt(address, length).fill(0);
    return this.structAt(address, length);
  }

  put(address: number, value: number | bigint): Errno {
    if (typeof value === "bigint") this.structAt(address, 8).setBigUint64(0, value, true);
    else this.structAt(address, 4).setUint32(0, value, true);
    return Errno.Success;
  }
}
