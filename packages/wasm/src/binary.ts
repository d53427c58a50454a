// The limits of a module's imported memory, which JavaScript's API does not tell.

const PREAMBLE_BYTES = 8;
const IMPORT_SECTION = 2;
const FUNCTION_IMPORT = 0;
const HAS_MAXIMUM = 1;

/** In pages of 64 KiB. `isPlain` is false for a shared or a 64-bit memory. */
export interface Limits {
  readonly minimum: number;
  readonly maximum: number | undefined;
  readonly isPlain: boolean;
}

/** The module must be valid, and import nothing but functions and a memory. */
export function readLimits(bytes: Uint8Array): Limits | undefined {
  let at = PREAMBLE_BYTES;
  const readNumber = (): number => {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 0x80) value += ((byte = bytes[at++]) & 0x7f) * scale;
    return value;
  };
  const skipSized = (): void => void (at = readNumber() + at);

  while (at < bytes.length && bytes[at++] !== IMPORT_SECTION) skipSized();
  if (at >= bytes.length) return undefined;
  readNumber();
  for (let count = readNumber(); count > 0; count--) {
    skipSized();
    skipSized();
    const [kind, flags] = [bytes[at++], readNumber()];
    if (kind === FUNCTION_IMPORT) continue;
    return {
      minimum: readNumber(),
      maximum: flags & HAS_MAXIMUM ? readNumber() : undefined,
      isPlain: flags <= HAS_MAXIMUM,
    };
  }
  return undefined;
}
