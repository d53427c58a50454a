// The numbers, names and vectors of WebAssembly's binary format.

/** It reads a module that is known to be valid. */
export class Reader {
  at: number = 0;

  constructor(readonly bytes: Uint8Array) {}

  get hasMore(): boolean {
    return this.at < this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.at++];
  }

  /** A signed number is stepped over too, and comes out as its two's complement. */
  number(): number {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 0x80) value += ((byte = this.byte()) & 0x7f) * scale;
    return value;
  }

  sized(): Uint8Array {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }

  name(): string {
    return new TextDecoder().decode(this.sized());
  }

  vector<T>(read: () => T): T[] {
    const items: T[] = [];
    for (let count = this.number(); items.length < count && this.hasMore;) items.push(read());
    return items;
  }

  /** The bytes that `read` steps over. */
  span(read: () => unknown): Uint8Array {
    const start = this.at;
    read();
    return this.bytes.subarray(start, this.at);
  }
}

export type Bytes = ArrayLike<number>;

export function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

export function signed(value: bigint): number[] {
  const low = Number(value & 0x7fn);
  return value >= -0x40n && value < 0x40n ? [low] : [low | 0x80, ...signed(value >> 7n)];
}

export function join(parts: readonly Bytes[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (joined.set(part, at), at + part.length), 0);
  return joined;
}

export function sized(bytes: Bytes): Uint8Array {
  return join([unsigned(bytes.length), bytes]);
}

export function nameBytes(name: string): Uint8Array {
  return sized(new TextEncoder().encode(name));
}

export function vector(items: readonly Bytes[]): Uint8Array {
  return join([unsigned(items.length), ...items]);
}
