// How much is allocated between two flips, and who fills the holes of the old space.
//
// A flip costs its roots and its survivors, and frees the nursery. So the nursery need only be large enough to make that cost a
// small share, and where next to nothing survives it stays in the cache.
//
// Promotion in place fills no holes, and leaves new ones where survivors were born between objects that died. If such
// survivors are few, a smaller nursery brings them back within what a flip can evacuate. If they are many, or the roots alone use
// up the flip's budget, or the user has given a size, the nursery allocates in the holes, so that survivors are born there.
// Survivors that lie together leave no holes, and keep the large nursery, in which more of them die.

import { allocBlock, expectSurvivors, nurseryBytes } from "@catalpa/alloc/core";
import { Alloc } from "@catalpa/alloc/layout";
import { sparePages } from "@catalpa/pages/core";
import { type bool, ceil, f64, i32, max, min, read, readFloat, write, writeFloat } from "@catalpa/pages/primitives";
import { Gc } from "../src/layout.js";
import { gcBlock } from "./imports.js";
import { bytesOfPages, sliceBytes } from "./state.js";

/** A nursery of this size stays in the second level of the cache. A new heap starts with it. */
export const CACHED_BYTES: f64 = 512 * 1024;
/** A larger one is for keeping the work of flips below one part in so many of the allocation. */
const BYTES_PER_FLIP_WORK: f64 = 128;
/** One cheap flip says little of the next. So what flips cost falls no faster than this. */
const DECAY: f64 = 0.9;
const GROWTH: f64 = 2;
/** For the sake of evacuation it shrinks no further than this, or than so many times the cost of the roots. */
const MIN_BYTES: f64 = 80 * 1024;
const BYTES_PER_ROOT_WORK: f64 = 16;
/** Survivors vary, so aim at this share of what a flip can evacuate. */
const AIM: f64 = 0.4;
/** In a small heap, one nursery of sparse survivors must not be able to hold most of the empty pages. */
const ROOM_PER_NURSERY: f64 = 4;
/** Survivors are sparse if they fill less than this of their pages, not counting a share of the nursery for stray roots. */
const SPARSE: f64 = 0.4;
const STRAY_SHARE: f64 = 0.125;

export function setNurserySize(wantedBytes: f64): void {
  const mostBytes = min(f64(nurseryBytes), max(MIN_BYTES, bytesOfPages(sparePages()) / ROOM_PER_NURSERY));
  const isFixed = read(gcBlock, Gc.AdaptsNursery) === 0;
  writeFloat(gcBlock, Gc.NurseryBytes, isFixed ? f64(nurseryBytes) : ceil(min(wantedBytes, mostBytes)));
}

/** The size at which the survivors would suit a flip's evacuation. */
function fittingBytes(): f64 {
  const survivedBytes = readFloat(gcBlock, Gc.SurvivedBytes);
  const budgetBytes = sliceBytes() - readFloat(gcBlock, Gc.PinnedWork);
  if (budgetBytes <= 0) return 0;
  return survivedBytes === 0 ? Infinity : (AIM * budgetBytes * readFloat(gcBlock, Gc.FrozenBytes)) / survivedBytes;
}

function areSurvivorsSparse(): bool {
  const pageBytes = bytesOfPages(read(gcBlock, Gc.SurvivorPages)) - STRAY_SHARE * readFloat(gcBlock, Gc.FrozenBytes);
  return readFloat(gcBlock, Gc.SurvivedBytes) < SPARSE * pageBytes;
}

/** After a sweep. A collection that was asked for is not typical: it says little of the next. */
export function followSurvivors(isTypical: bool): void {
  const survivedBytes = readFloat(gcBlock, Gc.SurvivedBytes);
  expectSurvivors(isTypical ? min(survivedBytes, sliceBytes()) : survivedBytes);
  if (!isTypical) return;

  const rootWork = readFloat(gcBlock, Gc.RootWork);
  const flipWork = max(rootWork + survivedBytes, DECAY * readFloat(gcBlock, Gc.FlipWork));
  writeFloat(gcBlock, Gc.FlipWork, flipWork);
  const bytes = readFloat(gcBlock, Gc.NurseryBytes);
  const leastBytes = max(MIN_BYTES, BYTES_PER_ROOT_WORK * rootWork);
  const wasEvacuated = read(gcBlock, Gc.IsEvacuated) !== 0;
  const canFit = read(gcBlock, Gc.AdaptsNursery) !== 0 && fittingBytes() >= min(leastBytes, f64(nurseryBytes));
  const willEvacuate = canFit && (wasEvacuated || areSurvivorsSparse());
  write(allocBlock, Alloc.FillsHoles, i32(!wasEvacuated && !willEvacuate));

  let wantedBytes = max(CACHED_BYTES, BYTES_PER_FLIP_WORK * flipWork);
  if (willEvacuate) wantedBytes = min(wantedBytes, wasEvacuated ? max(bytes, fittingBytes()) : fittingBytes());
  setNurserySize(max(leastBytes, min(wantedBytes, GROWTH * bytes)));
}
