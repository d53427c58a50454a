import type { Mutator, Ref } from "@catalpa/alloc";
import { kindOf } from "@catalpa/pages/internal";
import { LifetimeError } from "../contract/errors.js";
import { show } from "../contract/show.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import type { ShapeTables } from "../memory/memory.js";
import { runtimeOf } from "../owners/runtime.js";
import type { Snapshot } from "../owners/store-api.js";
import { StoreSnapshot, versionOf } from "../owners/store.js";
import { type TypeGraph, graphOf } from "./type-graph.js";

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a snapshot of any types, which vary both ways
export type Shareable = Value | Snapshot<any, any>;

/** All that another thread needs in order to read a value. Its size follows the type, and not the value. `postMessage` takes it. */
export interface SharedRoot {
  /** The owner's memory. */
  readonly buffer: ArrayBufferLike;
  /** @internal */
  readonly shapes: ShapeTables;
  /** @internal */
  readonly type: TypeGraph;
  readonly ref: Ref;
}

/** The caller must root `ref` at once, make it old, and hand on a copy with the address that it has then. */
export function describeRoot(heap: Mutator, subject: Shareable): SharedRoot {
  if (kindOf(heap?.words?.buffer) !== "SharedArrayBuffer")
    throw new TypeError(`Expected a heap in shared memory, but got ${show(heap)}.`);
  const runtime = runtimeOf(heap);
  if (subject instanceof StoreSnapshot) {
    if (versionOf(subject).hold.runtime !== runtime) throw new LifetimeError("other-heap");
    return runtime.scopes.run(() => describeRoot(heap, subject.view()));
  }
  if (!(subject instanceof Value))
    throw new TypeError(
      `Only a store, a snapshot or a value in a scope can be shared, not ${show(subject)}. For a cell, share its get() in a scope.`,
    );
  const ref = refOf(subject, runtime);
  return { buffer: heap.words.buffer, shapes: runtime.memory.shapes, type: graphOf(codecOf(subject)), ref };
}
