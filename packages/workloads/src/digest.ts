import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";

/** SHA-256, in hex, of the pieces as UTF-8. No piece may end inside a surrogate pair. */
export function digest(pieces: Iterable<string>): string {
  const hash = sha256.create();
  const encoder = new TextEncoder();
  for (const piece of pieces) hash.update(encoder.encode(piece));
  return bytesToHex(hash.digest());
}

/** A quick checksum of 32 bits, after FNV-1a. */
export const CHECKSUM_START: number = 0x811c9dc5 | 0;

export function addToChecksum(checksum: number, word: number): number {
  return Math.imul(checksum ^ word, 0x01000193);
}

export function addTextToChecksum(checksum: number, text: string): number {
  for (let i = 0; i < text.length; i++) checksum = addToChecksum(checksum, text.charCodeAt(i));
  return addToChecksum(checksum, text.length);
}

export function showChecksum(checksum: number): string {
  return (checksum >>> 0).toString(16).padStart(8, "0");
}
