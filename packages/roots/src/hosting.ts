import type { WatchedRange } from "./watched-words.js";
import type { WeakHandles } from "./weak-handles.js";

/** What a heap offers the host of compiled code that shares its memory. */
export interface Hosting {
  /** Whether an object starts at the address, on the heap or among the guest's constants. */
  isObject(address: number): boolean;
  watch(range: WatchedRange): void;
  /** They are made at the first call. */
  weakHandles(): WeakHandles;
}
