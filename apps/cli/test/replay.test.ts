import { TraceError, readTrace, replayTrace, summarizeTrace, writeTrace } from "@catalpa/bench";
import { createEpsilonHeap } from "@catalpa/epsilon";
import { HeapExhaustedError } from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { sized } from "../../../tooling/test/sizes.js";
import { SMALL, replay, smallHeap } from "./replaying.js";
import { HEADER, SHAPE_NAMES, generate, sourceOf, textOf } from "./trace-model.js";

const SETTINGS = ["wasm", "ts"].flatMap((engine) =>
  ["budgeted", "eager", "background"].flatMap((rc) =>
    ["conservative", "precise"].map((roots) => ({ engine, rc, roots })),
  ),
);

describe.each(SHAPE_NAMES)("a %s trace", (shape) => {
  const { events, expected } = generate(shape, 1);
  const text = textOf(events);

  it.each(SETTINGS)("agrees with the model on $engine, $rc, $roots", async (settings) => {
    using heap = smallHeap({ ...settings, verify: true, stress: Math.ceil(events.length / sized(7, 23)) });
    expect(await replay(heap, text)).toMatchObject(expected);
    heap.collectAll();
    expect(heap.stats()).toMatchObject({ liveObjects: 0, handles: 0 });
  });

  it("agrees with it on epsilon, in a summary, and when written and read", async () => {
    const { checksum, ...counts } = expected;
    expect(await replay(createEpsilonHeap(), text)).toMatchObject({ checksum, liveObjects: counts.allocatedObjects });
    expect(await summarizeTrace(sourceOf(text))).toMatchObject(counts);
    const read = [];
    for await (const batch of readTrace(sourceOf([...writeTrace(events)].join(""), 999))) read.push(...batch.events);
    expect(textOf(read)).toBe(text);
  });
});

it.each([
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["UTF-16LE", (text) => Buffer.from(`\ufeff${text}`.replaceAll("\n", "\r\n"), "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ["CRLF and blank lines", (text) => `\n${text.replaceAll("\n", "\r\n \t\r\n")}`],
  ["spaces", (text) => text.replace(/[,[\]{}]/g, " $& ")],
  ["no last newline", (text) => text.trimEnd()],
  ["more keys in the header", (text) => text.replace("{", '{"by":["me"],')],
  ["other spellings of numbers", (text) => text.replace("-1]", "4294967295]").replaceAll("70", "7.0e1")],
])("a trace with %s gives the same result, however it is cut into chunks", async (_, save) => {
  const { checksum } = await replay(smallHeap(), textOf(SMALL));
  for (const chunkBytes of [1, 3, Infinity]) {
    expect(await replay(smallHeap(), save(textOf(SMALL)), chunkBytes)).toMatchObject({ checksum, liveObjects: 3 });
  }
});

it.each([
  ['["new",0,"Nope"]', /type must be one that has been declared, but is "Nope"/],
  ['["new",0,"Pair",1]', /has 2 references and 0 words, but this has 1 field/],
  ['["new",16777216,"Pair",1,1]', /slot must be a whole number from 0 to 16777215/],
  ['["new",0,"Pair",-1,1]', /slot must be/],
  ['["new",0,"Lé🌳\u0a0a",4294967296]', /word must be/],
  ['["new",0,"Lé🌳\u0a0a",null]', /word must be/],
  ['["get",0,5,0]', /Slot 5 is null/],
  ['["get",0,70,2]', /has no field 2/],
  ['["type","Pair",0,0]', /declared before/],
  ['["type","Big",500,12]', /at most 511 fields/],
  ['["check",0,"12"]', /8 hex digits/],
  ['["drop",0,0]', /has a slot after its name/],
  ['["task",1]', /must be a string/],
  ['["mutate",0]', /type, new, get/],
  ['["drop",0', /not valid JSON/],
  [HEADER, /must be an array/],
  ["[".repeat(500_000) + "]".repeat(500_000), /first item must be/],
  [`["task","${"é".repeat(2 ** 19)}"]`, /longer than 1 MiB/],
])("refuses malformed line %# with its place, and leaves the heap valid and empty", async (line, cause) => {
  using heap = smallHeap();
  for (const read of [(text) => replay(heap, text), (text) => summarizeTrace(sourceOf(text))]) {
    const error = await read(`${textOf(SMALL)}\n${line}\n["bad"]`).catch((error) => error);
    expect([error instanceof TraceError, error.file, error.line]).toEqual([true, "t.jsonl", 13]);
    expect(error.message).toMatch(cause);
  }
  heap.collectAll();
  heap.verify();
  expect([heap.stats().liveObjects, heap.stack.depth]).toEqual([0, 0]);
});

it.each([
  ["", /line 1: It is empty/],
  ['["collect"]', /line 1: A trace must start with/],
  [HEADER.replace("1", "2"), /version 2, which is later than 1/],
  [Buffer.from(`${HEADER}\n["task","caf\xe9"]\n`, "latin1"), /line 2: It is not valid UTF-8/],
])("refuses the file %j", async (text, cause) => {
  await expect(replay(smallHeap(), text)).rejects.toThrow(cause);
});

it("gives up on an endless line after a bounded part of it", async () => {
  let chunks = 0;
  const bytes = (function* () {
    for (const chunk = Buffer.alloc(2 ** 16, "["); ; chunks++) yield chunk;
  })();
  await expect(summarizeTrace({ name: "endless", bytes })).rejects.toThrow("endless, line 1: It is longer than 1 MiB.");
  expect(chunks).toBeLessThan(40);
});

it("leaves a heap that a trace has filled usable", async () => {
  using heap = smallHeap({ maxHeapBytes: 2 ** 18 });
  await expect(replay(heap, textOf(generate("deep", 2, 1).events))).rejects.toThrow(HeapExhaustedError);
  expect((await replay(heap, textOf(SMALL))).liveObjects).toBe(3);
});

it("keeps the wait for input out of the program's time and its tasks", async () => {
  const [head, tail] = textOf(SMALL)
    .split('["collect"]')
    .map((part) => Buffer.from(part));
  const { now } = performance;
  const bytes = (function* () {
    yield head;
    performance.now = () => now.call(performance) + 1e6;
    yield tail;
  })();
  const result = await replayTrace(smallHeap(), { name: "slow", bytes }, { collector: "test" }).finally(
    () => (performance.now = now),
  );
  expect([result.parseMs > 1e6, result.wallMs < 1e6, result.taskUs.max < 1e9]).toEqual([true, true, true]);
});

it("summarizes sizes, lifetimes and the peak", async () => {
  const big = (slot) => ["new", slot, "Big", null, ...Array(254).fill(0)];
  const events = [
    ["type", "Big", 1, 254],
    ["type", "Nil", 0, 0],
    ["new", 0, "Nil"],
    big(1),
    big(2),
    ["drop", 2],
    ["drop", 0],
  ];
  const { peakLiveBytes, liveBytes, sizes, lifetimes } = await summarizeTrace(sourceOf(textOf(events)));
  expect([peakLiveBytes, liveBytes, sizes.map(({ slotBytes, objects }) => [slotBytes, objects])]).toEqual([
    2056,
    1024,
    [
      [8, 1],
      [1024, 2],
    ],
  ]);
  expect(lifetimes.slice(0, 3).map(({ bytes }) => bytes)).toEqual([1024, 8, 0]);
});
