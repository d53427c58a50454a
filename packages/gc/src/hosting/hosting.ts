import type { Space } from "@catalpa/alloc";
import type { RootSource } from "@catalpa/roots";

/** What a heap offers a layer above it that keeps references of its own, as the host of compiled code does. */
export interface Hosting {
  readonly space: Space;
  /** The source stays for as long as the heap. */
  addRoots(source: RootSource): void;
  /** Call it before each use of `space.counts`. It stops a release worker until the next pause. */
  takeCounts(): void;
}
