// What is on its way between the guest and its host lies in no frame of the guest's. The shadow stack holds it meanwhile.

import { objectAt } from "@catalpa/alloc/core";
import { i32, read, write } from "@catalpa/pages/primitives";
import { rootBlock, stackBase } from "@catalpa/roots/core";
import { Root } from "@catalpa/roots/layout";
import { Trap } from "../src/layout.js";
import { fail } from "./failures.js";
import { heldCapacity } from "./imports.js";
import { hasHeap } from "./start.js";

export function heldCount(): i32 {
  return hasHeap() ? read(rootBlock, Root.Depth) : 0;
}

export function heldAt(index: i32): i32 {
  return read(stackBase + index * 4, 0);
}

export function letGoDownTo(count: i32): void {
  if (hasHeap()) write(rootBlock, Root.Depth, count);
}

export function holdObject(ref: i32): void {
  if (ref === 0) return;
  const count = heldCount();
  if (count === heldCapacity) fail(Trap.NestedTooDeeply);
  write(stackBase + count * 4, 0, ref);
  write(rootBlock, Root.Depth, count + 1);
}

/** Holds what the word would keep alive as a root of the guest's. */
export function holdWord(word: i32): void {
  if (!hasHeap()) return;
  holdObject(objectAt(word));
  if (read(rootBlock, Root.KeepsPastEnd) !== 0) holdObject(objectAt(i32((word & ~3) - 1)));
}
