import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";

/** SHA-256, in hex, of the pieces as UTF-8. No piece may end inside a surrogate pair. */
export function digest(pieces: Iterable<string>): string {
  const hash = sha256.create();
  const encoder = new TextEncoder();
  for (const piece of pieces) hash.update(encoder.encode(piece));
  return bytesToHex(hash.digest());
}
