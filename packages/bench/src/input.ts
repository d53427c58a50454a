/** A file cannot be read, or what it holds is malformed. */
export class InputError extends Error {
  override readonly name: string = "InputError";
}

export type Encoding = "UTF-8" | "UTF-16LE" | "UTF-16BE";

/** How many bytes `encodingOf` and `isGzip` look at. */
export const SIGNATURE_BYTES: number = 4;

function startsWith(bytes: Uint8Array, ...start: number[]): boolean {
  return start.every((byte, i) => bytes[i] === byte);
}

export function isGzip(bytes: Uint8Array): boolean {
  return startsWith(bytes, 0x1f, 0x8b);
}

/** JSON starts with an ASCII character, so without a byte-order mark the zeros beside it give UTF-16 away. */
export function encodingOf(bytes: Uint8Array): Encoding {
  if (isGzip(bytes)) throw new InputError("It is still gzipped. Decompress it first.");
  if (startsWith(bytes, 0, 0) || startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes.subarray(1), 0, 0, 0)) {
    throw new InputError("It is UTF-32, or no text at all. Save it as UTF-8.");
  }
  if (startsWith(bytes, 0xff, 0xfe) || bytes[1] === 0) return "UTF-16LE";
  return startsWith(bytes, 0xfe, 0xff) || bytes[0] === 0 ? "UTF-16BE" : "UTF-8";
}
