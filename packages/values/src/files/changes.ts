import { flatEntriesOn } from "../kinds/maps/flat-entries.js";
import type { Version } from "../owners/version.js";
import { KeyDiff } from "../trees/key-diff.js";

/** These make a step of about half a millisecond. */
const COMPARISONS_PER_STEP = 4096;
const BYTES_PER_COMPARISON = 32;
/** Larger values are not compared, which would be one long step. What they share is not written in any case. */
const MAX_COMPARED_BYTES = 128 * 1024;

/** Gives the diff at each entry in which two versions may differ, and undefined when the program should have a turn. */
export function* changesBetween(before: Version, after: Version): Generator<KeyDiff | undefined, void> {
  const { entries } = after;
  const flat = entries.key.runtime.once(flatEntriesOn);
  const diff: KeyDiff = new KeyDiff(entries.tree, {
    compareKeys: (a, b) => entries.compareKeys(a, b),
    haveSameValue(a, b) {
      const bytes = flat.isFlat(b) ? 0 : entries.weigh(b, MAX_COMPARED_BYTES);
      diff.steps += Math.floor(Math.min(bytes, MAX_COMPARED_BYTES) / BYTES_PER_COMPARISON);
      return bytes <= MAX_COMPARED_BYTES && entries.haveSameValue(a, b);
    },
  });
  for (
    let maxSteps = COMPARISONS_PER_STEP, isFound;
    (isFound = diff.next(before.root, after.root, maxSteps)) !== false;
    diff.steps++
  ) {
    if (!isFound) maxSteps = diff.steps + COMPARISONS_PER_STEP;
    yield isFound && diff;
  }
}
