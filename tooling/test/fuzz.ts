// What the fuzzers share. Each is a test that the soak runs too, for longer and from another seed.

import { sized } from "./sizes.js";

export const FUZZING = sized({ scale: 1, seed: 7 }, { scale: 200, seed: 1001 });

/** Seeded whole numbers below a bound. */
export function randomFrom(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** The text with one or two places replaced, by one of `pieces` or by a part of itself. */
export function mutate(random, text, pieces) {
  for (let edits = 1 + random(2); edits > 0; edits--) {
    const [at, from] = [random(text.length), random(text.length)];
    const piece = random(4) === 0 ? text.slice(from, from + random(30)) : pieces[random(pieces.length)];
    text = text.slice(0, at) + piece + text.slice(at + random(3));
  }
  return text;
}
