import { replayTrace } from "@catalpa/bench";
import { createHeap } from "@catalpa/gc";
import { sourceOf } from "./trace-model.js";

export const replay = (heap, text, chunkBytes = Infinity) =>
  replayTrace(heap, sourceOf(text, chunkBytes), { collector: "test" });
export const smallHeap = (options = {}) => createHeap({ maxHeapBytes: 2 ** 25, nurseryBytes: 2 ** 16, ...options });

export const SMALL = [
  ["type", "Lé🌳\u0a0a", 0, 1],
  ["type", "Pair", 2, 0],
  ["new", 0, "Lé🌳\u0a0a", -1],
  ["task", "first"],
  ["new", 70, "Pair", 0, null],
  ["collect"],
  ["get", 1, 70, 0],
  ["new", 70, "Pair", 70, 1],
  ["drop", 0],
  ["check", 70],
];
