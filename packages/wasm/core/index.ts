// The core of a linked guest: the collector, and what a host would otherwise do for it. It is built for WebAssembly alone, and
// each instance has one heap, so its few variables are globals of the module. They are there before the heap's memory is.

export { serveArray } from "./arrays.js";
export { areFinalizersDue, enterExport, enterImport, leaveExport, leaveImport, unwind } from "./calls.js";
export { causeOfTrap, fail, failForStack } from "./failures.js";
export { heldCount, holdWord } from "./held-words.js";
export * from "./services.js";
export { fillTypeRows, growTo } from "./start.js";

// Being exported keeps these from being inlined, which leaves the loops the registers, and the module smaller.
export { makeHeap } from "./start.js";
export { evacuateFields, nextChangedWord, promoteFields, refillSlowly, releaseOnPage } from "@catalpa/gc/core";
