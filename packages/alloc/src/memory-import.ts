// A module's import of its memory, which JavaScript's API neither describes nor lets one change.

const PREAMBLE_BYTES = 8;
const IMPORT_SECTION = 2;
const MAX_PAGES = 65_536;

enum Kind {
  Memory = 2,
  Global = 3,
}

enum Flag {
  HasMaximum = 1,
  Shared = 2,
}

export interface MemoryImport {
  /** In pages of 64 KiB. */
  readonly minimum: number;
  readonly maximum: number | undefined;
  /** False for a shared or a 64-bit memory. */
  readonly isPlain: boolean;
  /** The same module for a shared memory, which a module must declare. */
  toShared(): Uint8Array<ArrayBuffer>;
}

function encode(number: number): number[] {
  return number < 0x80 ? [number] : [(number & 0x7f) | 0x80, ...encode(number >>> 7)];
}

/** The module must be valid, and import nothing but functions, numeric globals and a memory. */
export function memoryImportOf(bytes: Uint8Array): MemoryImport | undefined {
  let at = PREAMBLE_BYTES;
  const readNumber = (): number => {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 0x80) value += ((byte = bytes[at++]) & 0x7f) * scale;
    return value;
  };
  const skipSized = (): void => void (at = readNumber() + at);

  while (at < bytes.length && bytes[at++] !== IMPORT_SECTION) skipSized();
  if (at >= bytes.length) return undefined;
  const [sizeAt, size, contentAt] = [at, readNumber(), at];
  for (let count = readNumber(); count > 0; count--) {
    skipSized();
    skipSized();
    const [kind, limitsAt, flags] = [bytes[at++], at, readNumber()];
    if (kind === Kind.Global) at++;
    if (kind !== Kind.Memory) continue;
    const [minimum, maximum, end] = [readNumber(), flags & Flag.HasMaximum ? readNumber() : undefined, at];
    const toShared = (): Uint8Array<ArrayBuffer> => {
      const limits = [Flag.HasMaximum | Flag.Shared, ...encode(minimum), ...encode(maximum ?? MAX_PAGES)];
      const newSize = encode(size + limits.length - (end - limitsAt));
      const head = [...bytes.subarray(0, sizeAt), ...newSize, ...bytes.subarray(contentAt, limitsAt), ...limits];
      const shared = new Uint8Array(head.length + bytes.length - end);
      shared.set(head);
      shared.set(bytes.subarray(end), head.length);
      return shared;
    };
    return { minimum, maximum, isPlain: flags <= Flag.HasMaximum, toShared };
  }
  return undefined;
}
