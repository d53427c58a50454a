// Lines up two sequences of numbers. Few differences get a shortest answer, by the algorithm of Myers (1986). For many, the numbers
// that occur once on each side are lined up first, as in Bram Cohen's patience diff.

/** So many equal numbers, from an index on each side. */
export type Run = [a: number, b: number, length: number];

/** Time and memory grow with the square of this. */
const MAX_DIFFERENCES = 512;

/** Undefined if they differ in too many. */
function shortest(a: readonly number[], b: readonly number[]): Run[] | undefined {
  // For each count d of differences, and each diagonal k from -d to d: how far into `a` a path comes.
  const rows: Int32Array[] = [];
  const comesDown = (d: number, k: number): boolean =>
    k === -d || (k !== d && rows[d - 1][k + d - 2] < rows[d - 1][k + d]);
  const startOf = (d: number, k: number): number =>
    d === 0 ? 0 : comesDown(d, k) ? rows[d - 1][k + d] : rows[d - 1][k + d - 2] + 1;
  for (let d = 0; d <= MAX_DIFFERENCES; d++) {
    rows.push(new Int32Array(2 * d + 1));
    for (let k = -d; k <= d; k += 2) {
      let x = startOf(d, k);
      while (x < a.length && x - k < b.length && a[x] === b[x - k]) x++;
      rows[d][k + d] = x;
      if (x < a.length || x - k < b.length) continue;
      const runs: Run[] = [];
      for (; d >= 0; k += d > 0 && comesDown(d, k) ? 1 : -1, d--)
        runs.push([startOf(d, k), startOf(d, k) - k, rows[d][k + d] - startOf(d, k)]);
      return runs.reverse();
    }
  }
  return undefined;
}

/** Each number's index, or -1 if it occurs twice. */
function placesIn(numbers: readonly number[]): Map<number, number> {
  const places = new Map<number, number>();
  numbers.forEach((number, i) => places.set(number, places.has(number) ? -1 : i));
  return places;
}

/** The most numbers that occur once on each side, and in the same order. */
function uniqueRuns(a: readonly number[], b: readonly number[]): Run[] {
  type Link = { readonly run: Run; readonly before: Link | undefined };
  const inB = placesIn(b);
  /** By the length of a rising chain less one, the one that ends lowest. */
  const chains: Link[] = [];
  for (const [number, i] of placesIn(a)) {
    const j = inB.get(number) ?? -1;
    if (i < 0 || j < 0) continue;
    let [low, high] = [0, chains.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (chains[middle].run[1] < j) low = middle + 1;
      else high = middle;
    }
    chains[low] = { run: [i, j, 1], before: chains[low - 1] };
  }
  const runs: Run[] = [];
  for (let link: Link | undefined = chains.at(-1); link; link = link.before) runs.push(link.run);
  return runs.reverse();
}

/** The runs that both have, in order. The last ends both, and any may be empty. */
export function commonRuns(a: readonly number[], b: readonly number[], mayAnchor: boolean = true): Run[] {
  let [start, end] = [0, 0];
  const most = Math.min(a.length, b.length);
  while (start < most && a[start] === b[start]) start++;
  while (end < most - start && a[a.length - 1 - end] === b[b.length - 1 - end]) end++;
  const [left, right] = [a.slice(start, a.length - end), b.slice(start, b.length - end)];
  const runs: Run[] = [[0, 0, start]];
  const add = (found: readonly Run[], i: number, j: number): void =>
    found.forEach(([x, y, length]) => runs.push([start + i + x, start + j + y, length]));
  const found = start + end === most ? [] : shortest(left, right);
  let [i, j] = [0, 0];
  if (found) add(found, 0, 0);
  for (const [x, y, length] of !found && mayAnchor
    ? [...uniqueRuns(left, right), [left.length, right.length, 0]]
    : []) {
    if (x > i && y > j) add(commonRuns(left.slice(i, x), right.slice(j, y), false), i, j);
    add([[x, y, length]], 0, 0);
    [i, j] = [x + length, y + length];
  }
  runs.push([a.length - end, b.length - end, end]);
  return runs;
}
