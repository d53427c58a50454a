// FNV-1a over code units, with MurmurHash3's finalizer. There is no secret seed, so a map iterates in the same order in
// every process. Keys whose hashes collide are kept in sorted order, and gain an attacker nothing.

export const HASH_START: number = 0x811c9dc5 | 0;

export function mixUnit(hash: number, unit: number): number {
  return Math.imul(hash ^ unit, 0x01000193);
}

export function finishHash(hash: number): number {
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export function mixWord(hash: number, word: number): number {
  return finishHash((Math.imul(hash, 31) + word) | 0);
}

export function hashString(string: string): number {
  let hash = HASH_START;
  for (let i = 0; i < string.length; i++) hash = mixUnit(hash, string.charCodeAt(i));
  return finishHash(hash);
}
