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

it("gives the checksum of the same trace as a file, and holds the slots until its end", async () => {
  const totals = { collections: 0, allocatedBytes: 0, survivalRate: 0, maxLiveBytes: 0, peakHeapBytes: 0 };
  const measurable = { ...createArena(), stats: () => totals, onCollection: () => () => undefined };
  const bytes = [...writeTrace(EVENTS)].map((text) => Buffer.from(text));
  const { checksum } = await replayTrace(measurable, { name: "a", bytes }, { collector: "arena" });
  const heap = createArena();
  heap.stack.push(0);
  let atEnd;
  const result = replayEvents(heap, EVENTS, { atEnd: () => void (atEnd = rootsOf(heap)) });
  expect([result.checksum, atEnd, rootsOf(heap)]).toEqual([checksum, [65, 1], [1, 0]]);
  expect(() => replayEvents(undefined, EVENTS)).toThrow(/Expected a heap/);
  expect(() => replayEvents(heap, EVENTS, { atEnd: 1 })).toThrow(/atEnd must be a function/);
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
  expect(() => replayEvents(heap, events, { name: "mine" })).toThrow(message);
  expect(rootsOf(heap)).toEqual([0, 0]);
});
