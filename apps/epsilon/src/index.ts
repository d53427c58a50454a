export { type EpsilonHeap, type EpsilonOptions, createEpsilonHeap } from "./heap.js";
