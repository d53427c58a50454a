// The CRC-32 of zlib and PNG, eight bytes at a step. Browsers have none, and a checksum must be the same everywhere.

const POLYNOMIAL = 0xedb88320;
const STEP_BYTES = 8;

/** Entry `256 k + b` is the remainder of the byte b followed by k zeros. */
function createTable(): Int32Array {
  const table = new Int32Array(256 * STEP_BYTES);
  for (let byte = 0; byte < 256; byte++) {
    let rest = byte;
    for (let bit = 0; bit < 8; bit++) rest = rest & 1 ? (rest >>> 1) ^ POLYNOMIAL : rest >>> 1;
    table[byte] = rest;
  }
  for (let i = 256; i < table.length; i++) table[i] = (table[i - 256] >>> 8) ^ table[table[i - 256] & 0xff];
  return table;
}

export class Crc32 {
  readonly #table: Int32Array = createTable();

  of(bytes: Uint8Array): number {
    const table = this.#table;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let crc = -1;
    let at = 0;
    for (; at + STEP_BYTES <= bytes.length; at += STEP_BYTES) {
      const low = crc ^ view.getInt32(at, true);
      const high = view.getInt32(at + 4, true);
      crc = table[1792 + (low & 0xff)] ^ table[1536 + ((low >>> 8) & 0xff)];
      crc ^= table[1280 + ((low >>> 16) & 0xff)] ^ table[1024 + (low >>> 24)];
      crc ^= table[768 + (high & 0xff)] ^ table[512 + ((high >>> 8) & 0xff)];
      crc ^= table[256 + ((high >>> 16) & 0xff)] ^ table[high >>> 24];
    }
    for (; at < bytes.length; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]) & 0xff];
    return ~crc >>> 0;
  }
}
