export { createArena } from "./arena.js";
export { Compactor, type Copyable } from "./compactor.js";
export { FixedHandles } from "./fixed-handles.js";
export type { RootChanges, RootSource } from "./root-source.js";
export { Roots, type RootsOptions } from "./roots.js";
export { StackOverflowError, createShadowStack } from "./shadow-stack.js";
export type { SlicedRoots } from "./sliced-roots.js";
export { type RootScan, type RootStrategy, conservativeRoots, preciseRoots } from "./strategies.js";
export type { WeakRoots } from "./weak-roots.js";
