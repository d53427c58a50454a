// Tim Peters's sort, making the comparisons that V8 makes and in the same order. A program can tell: its comparator may count its calls,
// or be inconsistent. What is sorted is the indices of the elements, so that one copy of this code serves all arrays.
//
// Arrays of numbers are always written in place, so these functions can write to those that they are given.

import { asIndex, elementAt, smaller, withRoom } from "./intrinsics.js";

type Compare = (a: number, b: number) => number;

const FIRST_GALLOP = 7;

function at(array: readonly number[], index: number): number {
  return asIndex(elementAt(array, asIndex(index)));
}

function reverse(order: number[], from: number, end: number): void {
  for (let [low, high] = [from, end - 1]; low < high; low++, high--)
    [order[low], order[high]] = [at(order, high), at(order, low)];
}

/** The end of the run that starts at an index. A descending one is turned round. */
function endOfRun(order: number[], from: number, compare: Compare): number {
  if (from + 1 === order.length) return from + 1;
  const isDescending = compare(at(order, from + 1), at(order, from)) < 0;
  let end = from + 2;
  while (end < order.length && compare(at(order, end), at(order, end - 1)) < 0 === isDescending) end++;
  if (isDescending) reverse(order, from, end);
  return end;
}

function insertAll(order: number[], from: number, sorted: number, end: number, compare: Compare): void {
  for (let next = sorted; next < end; next++) {
    const item = at(order, next);
    let [low, high] = [from, next];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compare(item, at(order, middle)) < 0) high = middle;
      else low = middle + 1;
    }
    for (let i = next; i > low; i--) order[i] = at(order, i - 1);
    order[low] = item;
  }
}

/**
 * How many of `count` elements from `base` on come before an item. The search starts at `hint`, with steps that double.
 * @param isLast Whether the item goes after those that are equal to it.
 * @shared
 */
function gallop(
  array: readonly number[],
  item: number,
  base: number,
  count: number,
  hint: number,
  isLast: boolean,
  compare: Compare,
): number {
  const isBefore = (i: number): boolean =>
    isLast ? !(compare(item, at(array, base + i)) < 0) : compare(at(array, base + i), item) < 0;
  const goesUp = isBefore(hint);
  const most = goesUp ? count - hint : hint + 1;
  let [near, far] = [0, 1];
  while (far < most && isBefore(goesUp ? hint + far : hint - far) === goesUp) [near, far] = [far, far * 2 + 1];
  far = smaller(far, most);
  let [low, high] = goesUp ? [hint + near + 1, hint + far] : [hint - far + 1, hint - near];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Merges two neighbouring runs, from the left if `step` is 1 and from the right if it is -1. The run on that side is set aside first.
 * Returns how many wins in a row are to start galloping from now on.
 */
function mergeFrom(
  order: number[],
  from: number,
  middle: number,
  end: number,
  step: number,
  threshold: number,
  compare: Compare,
): number {
  const isUp = step > 0;
  const aside = order.slice(isUp ? from : middle, isUp ? middle : end);
  let [to, nextAside, nextKept] = isUp ? [from, 0, middle] : [end - 1, aside.length - 1, middle - 1];
  let [asideLeft, keptLeft, wins] = [aside.length, end - from - aside.length, threshold];
  const takeAside = (count: number): void => {
    for (let i = 0; i < count; i++, asideLeft--, to += step, nextAside += step) order[to] = at(aside, nextAside);
  };
  const takeKept = (count: number): void => {
    for (let i = 0; i < count; i++, keptLeft--, to += step, nextKept += step) order[to] = at(order, nextKept);
  };
  const asideAhead = (): number =>
    isUp
      ? gallop(aside, at(order, nextKept), nextAside, asideLeft, 0, true, compare)
      : asideLeft - gallop(aside, at(order, nextKept), 0, asideLeft, asideLeft - 1, false, compare);
  const keptAhead = (): number =>
    isUp
      ? gallop(order, at(aside, nextAside), nextKept, keptLeft, 0, false, compare)
      : keptLeft - gallop(order, at(aside, nextAside), from, keptLeft, keptLeft - 1, true, compare);
  const isOver = (): boolean => keptLeft === 0 || asideLeft <= 1;

  takeKept(1);
  merging: while (!isOver()) {
    let [asideWins, keptWins] = [0, 0];
    while (asideWins < wins && keptWins < wins) {
      const isKeptNext =
        (isUp
          ? compare(at(order, nextKept), at(aside, nextAside))
          : compare(at(aside, nextAside), at(order, nextKept))) < 0;
      if (isKeptNext) takeKept(1);
      else takeAside(1);
      [asideWins, keptWins] = isKeptNext ? [0, keptWins + 1] : [asideWins + 1, 0];
      if (isOver()) break merging;
    }
    wins++;
    do {
      wins = wins > 1 ? wins - 1 : 1;
      // The left run has the first turn, on whichever side the merge starts.
      for (let turn = 0; turn < 2; turn++) {
        const isAsidesTurn = (turn === 0) === isUp;
        if (isAsidesTurn) takeAside((asideWins = asideAhead()));
        else takeKept((keptWins = keptAhead()));
        if (isOver()) break merging;
        if (isAsidesTurn) takeKept(1);
        else takeAside(1);
        if (isOver()) break merging;
      }
    } while (asideWins >= FIRST_GALLOP || keptWins >= FIRST_GALLOP);
    wins++;
  }
  takeKept(keptLeft);
  takeAside(asideLeft);
  return wins;
}

/** What is in its place already at either end is left out. */
function merge(
  order: number[],
  from: number,
  middle: number,
  end: number,
  threshold: number,
  compare: Compare,
): number {
  const first = from + gallop(order, at(order, middle), from, middle - from, 0, true, compare);
  if (first === middle) return threshold;
  const count = gallop(order, at(order, middle - 1), middle, end - middle, end - middle - 1, false, compare);
  return count === 0
    ? threshold
    : mergeFrom(order, first, middle, middle + count, middle - first <= count ? 1 : -1, threshold, compare);
}

/** Of the runs between some bounds, the first of two that are to be merged next, or -1. */
function runToMerge(bounds: readonly number[], isFinal: boolean): number {
  const lengthOf = (run: number): number => at(bounds, run + 1) - at(bounds, run);
  const isTooShort = (run: number): boolean => run >= 0 && lengthOf(run) <= lengthOf(run + 1) + lengthOf(run + 2);
  const run = bounds.length - 3;
  if (run < 0) return -1;
  if (isFinal || isTooShort(run - 1) || isTooShort(run - 2))
    return run > 0 && lengthOf(run - 1) < lengthOf(run + 1) ? run - 1 : run;
  return lengthOf(run) <= lengthOf(run + 1) ? run : -1;
}

/** @shared */
export function sortedIndices(count: number, compare: Compare): number[] {
  const [order, bounds] = [withRoom(count), withRoom(0)];
  for (let i = 0; i < count; i++) order.push(i);
  let [shortest, hasRest, threshold] = [count, 0, FIRST_GALLOP];
  for (; shortest >= 64; shortest >>= 1) hasRest |= shortest & 1;
  bounds.push(0);
  const mergeAll = (isFinal: boolean): void => {
    for (let run = runToMerge(bounds, isFinal); run >= 0; run = runToMerge(bounds, isFinal)) {
      threshold = merge(order, at(bounds, run), at(bounds, run + 1), at(bounds, run + 2), threshold, compare);
      bounds[run + 1] = at(bounds, run + 2);
      bounds[bounds.length - 2] = at(bounds, bounds.length - 1);
      bounds.pop();
    }
  };
  for (let from = 0; from < count; from = at(bounds, bounds.length - 1)) {
    const [sorted, least] = [endOfRun(order, from, compare), smaller(from + shortest + hasRest, count)];
    insertAll(order, from, sorted, least, compare);
    bounds.push(sorted > least ? sorted : least);
    mergeAll(false);
  }
  mergeAll(true);
  return order;
}
