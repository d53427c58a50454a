// A kernel is compiled once, with a placeholder for each constant. A heap writes its own values over them.

export enum Placeholder {
  /** Stands in for a kernel's first constant, and the next number for the second. */
  First = 0x7a5b_6c00,
  /** Like any value that may take its place, it has five bytes. Its first one has the constant's number. */
  Bytes = 5,
  NumberMask = 0x7f,
}

const I32_CONST = 0x41;

/** Writes a 32-bit integer as five bytes of signed LEB128. */
export function writeConstant(code: Uint8Array, at: number, value: number): void {
  for (let i = 0; i < Placeholder.Bytes; i++) code[at + i] = ((value >> (7 * i)) & 0x7f) | (i < 4 ? 0x80 : 0);
}

/** The offset of each placeholder. */
export function placesOf(code: Uint8Array): number[] {
  const bytes = new Uint8Array(Placeholder.Bytes);
  writeConstant(bytes, 0, Placeholder.First);
  const [, second, third, fourth, fifth] = bytes;
  const places: number[] = [];
  for (let at = -1; (at = code.indexOf(second, at + 1)) >= 0;) {
    const isRest = code[at + 1] === third && code[at + 2] === fourth && code[at + 3] === fifth;
    if (isRest && code[at - 2] === I32_CONST) places.push(at - 1);
  }
  return places;
}
