import { createArena } from "@catalpa/roots";
import { expect, it } from "vitest";
import { replayEvents, replayTrace, writeTrace } from "../src/index.js";

const EVENTS = [
  ["type", "link", 1, 1],
  ["new", 0, "link", null, 7],
  ["new", 100, "link", 0, 8],
  ["check", 100],
];
const rootsOf = (heap) => [heap.stack.depth, heap.handles.count];

it("gives the checksum of the same trace as a file, and holds the slots until it is released", async () => {
  const totals = { collections: 0, allocatedBytes: 0, survivalRate: 0, maxLiveBytes: 0, peakHeapBytes: 0 };
  const measurable = { ...createArena(), stats: () => totals, onCollection: () => () => undefined };
  const bytes = [...writeTrace(EVENTS)].map((text) => Buffer.from(text));
  const { checksum } = await replayTrace(measurable, { name: "a", bytes }, { collector: "arena" });
  const heap = createArena();
  const replay = replayEvents(heap, EVENTS);
  expect([replay.checksum, rootsOf(heap)]).toEqual([checksum, [64, 1]]);
  replay.release();
  heap.stack.push(0);
  replay.release();
  expect(rootsOf(heap)).toEqual([1, 0]);
});

it.each([
  [[...EVENTS, ["new", 1, "link", 0]], /^mine, line 6: A "link" has 1 reference and 1 word, but this has 1 field\./],
  [[EVENTS[0], EVENTS[0]], /^mine, line 3: .*declared before/],
  [[undefined], /^mine, line 2: An event must be an array/],
  [[...EVENTS, ["get", 1, 2, 0]], /^mine, line 6: Slot 2 is null/],
  [[...EVENTS, ["check", 0, "00000000"]], /^mine, line 6: The check failed/],
  ["new", /Expected an array of events/],
])("names what is wrong and leaves no root, case %#", (events, message) => {
  const heap = createArena();
  expect(() => replayEvents(heap, events, "mine")).toThrow(message);
  expect(rootsOf(heap)).toEqual([0, 0]);
});
