import { Readable } from "node:stream";
import { createHeap } from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { sized } from "../../../tooling/test/sizes.js";
import { JsonSyntaxError, parseJson, readJson, writeJson } from "../src/index.js";

const PIECE = 2 ** 16;
const range = (length) => Array.from({ length }, (_, i) => i);
const textOf = (heap, cell) => [...writeJson(heap, cell)].join("");

function expectRoundTrip(heap, text, source = text) {
  using cell = parseJson(heap, source);
  expect(textOf(heap, cell) === JSON.stringify(JSON.parse(text))).toBe(true);
}

function expectEmpty(heap) {
  heap.collectAll();
  expect([heap.stats().liveObjects, heap.stats().handles]).toEqual([0, 0]);
}

const SAMPLE = String.raw`{"a" : [1, -0.5e+3, true,null , {}, [[]], "x\n\u00e9\ud800"], "2": {"k": false, "k" :{"z":[0]}}, "__proto__": 1e999, "1":""}`;

it("gives what JSON.parse gives, wherever a piece ends", () => {
  const heap = createHeap();
  for (let at = 0; at <= SAMPLE.length; at++) expectRoundTrip(heap, " ".repeat(PIECE - at) + SAMPLE);
  for (const scalar of ["12345", '"text"', "null", "[]"]) {
    for (let at = 0; at <= scalar.length; at++)
      expectRoundTrip(heap, `${" ".repeat(PIECE - at)}${scalar}${" ".repeat(at * PIECE)}`);
  }
  expectEmpty(heap);
});

it.each([
  [
    "rows",
    () => JSON.stringify({ rows: range(30_000).map((id) => ({ id, name: `row ${id}`, at: [id / 3] })), end: 1 }),
  ],
  [
    "keys that come again",
    () => `{${range(3000).map((i) => `"${i % 7 ? "k" : ""}${(i * 7) % 2000}":"${"v".repeat(i % 400)}"`)}}`,
  ],
  ["a long string", () => JSON.stringify({ [`k${"é".repeat(PIECE)}`]: ["\n".repeat(3 * PIECE)] })],
])("reads and writes %s", (_, make) => {
  const heap = createHeap({ nurseryBytes: 2 ** 17 });
  expectRoundTrip(heap, make());
  expectEmpty(heap);
});

it("reads and writes any depth", () => {
  const [heap, text] = [
    createHeap(),
    `${'[{"a":'.repeat(sized(15_000, 50_000))}1${"}]".repeat(sized(15_000, 50_000))}`,
  ];
  expect(textOf(heap, parseJson(heap, text)) === text).toBe(true);
});

it("takes bytes in chunks that end inside a character, and streams", async () => {
  const [heap, text] = [createHeap(), '{"é😀":["日本"]}'];
  const bytes = Buffer.from(`\ufeff${text}`);
  const chunks = [...bytes].map((byte) => Uint8Array.of(byte));
  for (const source of [bytes, chunks, text.split("")]) expectRoundTrip(heap, text, source);
  for (const stream of [Readable.from(chunks), new Blob(chunks).stream()]) {
    expect(textOf(heap, await readJson(heap, stream))).toBe(text);
  }
});

describe("an error names its place, and keeps nothing:", () => {
  it.each([
    ["", /ends too soon at position 0 \(line 1, column 1\)/],
    ['{"a":1,\n "b" 2}', /unexpected "2" at position 13 \(line 2, column 6\)/],
    ['["\u001b[2J"]', /unexpected U\+001B at position 2/],
    ["[1] x", /unexpected "x" at position 4/],
    [Buffer.from([0x22, 0xff, 0x22]), /not UTF-8/],
    [`[${"[1,2],\n".repeat(PIECE / 2)}]`, new RegExp(`position ${3.5 * PIECE + 1} \\(line ${PIECE / 2 + 1}, column 1`)],
  ])("case %#", (source, message) => {
    const heap = createHeap();
    expect(() => parseJson(heap, source)).toThrow(message);
    expect(() => parseJson(heap, source)).toThrow(JsonSyntaxError);
    expectEmpty(heap);
  });

  it("a full heap, a stream that fails, and a source that is none", async () => {
    const heap = createHeap({ maxHeapBytes: 2 ** 20 });
    expect(() => parseJson(heap, `[${range(200_000).map((i) => `["row ${i}"]`)}]`)).toThrow(/The heap is full/);
    async function* failing() {
      yield `[${"1,".repeat(PIECE / 2)}`;
      throw new Error("lost");
    }
    await expect(readJson(heap, failing())).rejects.toThrow("lost");
    expect(() => parseJson(heap, failing())).toThrow(/await readJson/);
    expectEmpty(heap);
  });
});

it("writes the version of its first step, and lets it go when it is closed", () => {
  const heap = createHeap();
  const text = JSON.stringify(range(20_000).map((i) => ({ i })));
  const cell = parseJson(heap, text);
  const [pieces, abandoned] = [writeJson(heap, cell), writeJson(heap, cell)];
  const first = pieces.next().value;
  abandoned.next();
  cell.release();
  heap.compact();
  expect(first + [...pieces].join("") === text).toBe(true);
  abandoned.return(undefined);
  expectEmpty(heap);
});

it("keeps the order of text and bytes that are mixed, and drops only the first byte-order mark", () => {
  const heap = createHeap();
  const mark = Uint8Array.of(0xef, 0xbb, 0xbf);
  expect(parseJson(heap, [mark, '"a', mark, "", mark, '"']).toPlain()).toBe("a\ufeff\ufeff");
  expect(() => parseJson(heap, [Uint8Array.of(0x22, 0xc3), "a", Uint8Array.of(0xa9, 0x22)])).toThrow(/not UTF-8/);
});

it("a wide object has the keys, the order and the values that JSON.parse gives it", async () => {
  const keyOf = (i) =>
    [`key ${(i * 7919) % 30_000}`, `${i}`, `${(i * 31) % 5000}`][i % 10 < 7 ? 0 : i % 10 < 9 ? 1 : 2];
  const text = `{${Array.from({ length: 60_000 }, (_, i) => `"${keyOf(i)}":${i}`)}}`;
  const heap = createHeap();
  let turns = 0;
  const counting = setInterval(() => turns++);
  const cell = await readJson(heap, [text]).finally(() => clearInterval(counting));
  const parsed = JSON.parse(text);
  expect([JSON.stringify(cell.toPlain()) === JSON.stringify(parsed), turns > 3]).toEqual([true, true]);
  heap.scope(() => expect(Object.keys(parsed).filter((key) => cell.get().get(key) !== parsed[key])).toEqual([]));
});

it("readJson says what to give in place of a response or a blob", async () => {
  await expect(readJson(createHeap(), new Response("1"))).rejects.toThrow("Give its body");
  await expect(readJson(createHeap(), new Blob(["1"]))).rejects.toThrow("Give its stream()");
});
