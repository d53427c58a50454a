// The room that a guest needs in its memory, whether it is hosted or linked.

import { OptionError } from "@catalpa/gc";
import { GiB, MiB, checkBytes, showBytes } from "@catalpa/pages/checks";
import { GuestError, WASM_PAGE_BYTES } from "./abi.js";
import type { GuestLayout } from "./inspect.js";

export function checkMallocBytes(mallocBytes: number | undefined): number {
  return checkBytes("mallocBytes", mallocBytes ?? 256 * MiB, 0, 2 * GiB);
}

/** The layout with the room between the guest's own part and the heap, if the guest can grow into that. */
export function withMallocRoom(own: GuestLayout, mallocBytes: number): GuestLayout {
  return { ...own, bytes: own.bytes + (own.canGrow ? Math.ceil(mallocBytes / WASM_PAGE_BYTES) * WASM_PAGE_BYTES : 0) };
}

/** @param memoryBytes The size of the memory with a full heap. */
export function checkRoom(memoryBytes: number, layout: GuestLayout): void {
  if (memoryBytes > layout.maximumBytes) {
    const limit = `The module limits its memory to ${showBytes(layout.maximumBytes)}, and needs ${showBytes(memoryBytes)} with its heap.`;
    throw new GuestError(`${limit} Link it with no maximum.`);
  }
  // A frame that overflows the stack wraps to just below 4 GiB, where it must find no memory.
  if (memoryBytes > 4 * GiB - layout.stackTop) {
    throw new OptionError(
      "maxHeapBytes",
      `must leave room below 4 GiB for the guest's memory, the tables and a gap. Try 4000 MiB less the guest's ${showBytes(layout.bytes)}.`,
    );
  }
}
