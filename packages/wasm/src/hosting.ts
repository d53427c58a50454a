import type { Heap } from "@catalpa/gc";
import type { Hosting } from "@catalpa/roots/internal";

/** The member is left out of the heap's declarations. */
export function hostingOf(heap: Heap): Hosting {
  return (heap as unknown as { hosting: Hosting }).hosting;
}
