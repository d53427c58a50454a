import type { Space } from "@catalpa/alloc";
import type { RootSource } from "./root-set.js";

/** What a heap offers the host of compiled code that shares its memory. */
export interface Hosting {
  readonly space: Space;
  addRoots(source: RootSource): void;
  /** Makes the counts this thread's to change. The worker rests until the next pause. */
  takeCounts(): void;
}
