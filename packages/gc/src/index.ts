export {
  type Engine,
  type Global,
  type Handle as RawHandle,
  type Handles as RawHandles,
  HeapExhaustedError,
  InvalidReferenceError,
  LayoutError,
  type ObjectType,
  type ShadowStack,
  type TypeLayout,
  allocate,
} from "@catalpa/alloc";
export { OptionError } from "@catalpa/pages";
export {
  type GarbageQueue,
  type OldSpace,
  type RcStrategy,
  type ReleaseCycle,
  type ReleaseQueue,
  WorkerLostError,
} from "@catalpa/rc";
export { type RootScan, type RootStrategy, StackOverflowError } from "@catalpa/roots";
export * from "@catalpa/values";
export { HeapStateError, VerificationError } from "./errors.js";
export type { CollectionCause, CollectionEvent, PauseEvent } from "./events.js";
export { createHeap } from "./heap.js";
export type { Heap, HeapSettings } from "./heap.js";
export type { HeapOptions } from "./options.js";
export type { PageMap } from "./page-map.js";
export { openShared } from "./values/sharing/open.js";
export type { Lease, ShareOptions, Token } from "./values/sharing/token.js";
export type { HeapStats } from "./stats.js";
export type { ComposedLayers } from "./verify/census.js";
export { verifyLayers } from "./verify/index.js";
