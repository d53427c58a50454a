export { createArena } from "./arena.js";
export { Roots, type RootsOptions } from "./roots.js";
export { StackOverflowError } from "./shadow-stack.js";
export { type RootScan, type RootStrategy, conservativeRoots, preciseRoots } from "./strategies.js";
