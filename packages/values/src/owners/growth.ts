import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Runtime } from "../contract/codec.js";
import type { Memory } from "../memory/memory.js";

/** Two values that differ in more objects than this are not compared. */
const MAX_COMPARED = 4096;

/**
 * Call it before an owner takes `after` in place of `before`. A full heap lets anything be made from its reserve, so that
 * values can be edited until they are smaller. This is where it throws if they have grown instead. It may collect, and keeps
 * `after` in place.
 */
export function admit({ hooks, memory, scopes }: Runtime, before: Ref | Null, after: Ref | Null): void {
  if (!hooks?.isReserveInUse || after === NULL) return;
  if (before !== NULL && (scopes.hasShrunk || isNoLarger(memory, before, after))) return;
  memory.stack.frame(() => {
    memory.keep(after);
    hooks.restoreReserve(1);
  });
}

/** Goes down both a level at a time, past what they share at that level. False if it cannot tell. */
function isNoLarger(memory: Memory, before: Ref, after: Ref): boolean {
  let [lost, gained] = [new Set([before]), new Set([after])];
  let [lostBytes, gainedBytes, compared] = [0, 0, 0];
  const descend = (level: Set<Ref>, count: (bytes: number) => void): Set<Ref> => {
    const children = new Set<Ref>();
    for (const ref of level) {
      const { refs = 0, slotBytes = NaN } = memory.typeOf(ref) ?? {};
      count(slotBytes);
      for (let i = 0; i < refs; i++) if (memory.childOf(ref, i) !== NULL) children.add(memory.childOf(ref, i));
    }
    compared += level.size;
    return children;
  };
  while (lost.size + gained.size > 0 && compared < MAX_COMPARED) {
    for (const ref of gained) if (lost.delete(ref)) gained.delete(ref);
    lost = descend(lost, (bytes) => (lostBytes += bytes));
    gained = descend(gained, (bytes) => (gainedBytes += bytes));
    if (gained.size === 0 && lostBytes >= gainedBytes) return true;
  }
  return false;
}
