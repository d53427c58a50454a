/** Whole numbers below a bound, from the linear congruential generator of Numerical Recipes. */
export function seededRandom(seed: number): (bound: number) => number {
  let state = seed;
  return (bound: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}
