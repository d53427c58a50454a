// `documents.js <contender> <document> [edits]` loads one JSON document, and with a number edits it so often. It needs
// `--expose-gc`, to weigh V8's objects.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { peakRssBytes } from "@catalpa/bench/node";
import { type Json, type JsonView, createHeap, json, setIn } from "@catalpa/gc";
import { parseJson } from "@catalpa/json";

type Path = (string | number)[];
/** An edit, and what gives the document afterwards. */
type Editor = [edit: (path: Path, value: number) => void, result: () => unknown];

const { resolve } = createRequire(import.meta.url);
const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

function rows(count: number): string {
  const rowOf = (id: number): Json => ({
    id,
    name: `item ${id}`,
    price: (id % 997) / 4,
    qty: id % 50,
    isNew: id % 3 === 0,
  });
  return JSON.stringify(range(count).map(rowOf));
}

/** Polygons of 8 to 71 points. */
function geoJson(count: number): string {
  const pointOf = (id: number, i: number): number[] =>
    [Math.sin, Math.cos].map((wave) => +(80 * wave(id + i / 99)).toFixed(6));
  const featureOf = (id: number): Json => ({
    type: "Feature",
    properties: { id, name: `area ${id}` },
    geometry: { type: "Polygon", coordinates: [range(8 + (id % 64)).map((i) => pointOf(id, i))] },
  });
  return JSON.stringify({ type: "FeatureCollection", features: range(count).map(featureOf) });
}

const DOCUMENTS: Readonly<Record<string, () => string>> = {
  caniuse: () => readFileSync(join(dirname(resolve("caniuse-db/package.json")), "data.json"), "utf8"),
  mdn: () => readFileSync(resolve("@mdn/browser-compat-data"), "utf8"),
  rows: () => rows(300_000),
  geojson: () => geoJson(15_000),
  small: () => rows(100),
};

function timed<T>(work: () => T): [result: T, ms: number] {
  const startMs = performance.now();
  return [work(), performance.now() - startMs];
}

function usedBytes(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

/** Each gives its time, its live bytes and the document. The first run is the one that is timed, as it is in a program. */
function load(contender: string, text: string): [ms: number, liveBytes: number, result: unknown] {
  const before = usedBytes();
  if (contender === "v8") {
    const [parsed, ms] = timed(() => JSON.parse(text) as Json);
    return [ms, usedBytes() - before, parsed];
  }
  const heap = createHeap();
  const parsed = contender === "text" ? undefined : (JSON.parse(text) as Json);
  usedBytes();
  const [cell, ms] = timed(() => (parsed ? heap.cell(json, parsed) : parseJson(heap, text)));
  heap.collectAll();
  return [ms, heap.stats().liveBytes, cell.toPlain()];
}

/** Paths to scalars, chosen at random level by level. */
function pathsIn(document: Json, count: number): Path[] {
  let state = 1;
  return range(count).map(() => {
    const path: Path = [];
    for (let at = document as Record<string, Json>; typeof at === "object" && at !== null;) {
      const keys = Array.isArray(at) ? range(at.length) : Object.keys(at);
      if (keys.length === 0) break;
      state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
      path.push(keys[Math.floor((state / 2 ** 32) * keys.length)]);
      at = at[path[path.length - 1]] as Record<string, Json>;
    }
    return path;
  });
}

async function editorOf(contender: string, document: Json): Promise<Editor> {
  if (contender === "catalpa") {
    const cell = createHeap().cell(json, document);
    return [(path, value) => cell.update((all: JsonView) => setIn(all, path, value)), () => cell.toPlain()];
  }
  const assign = (draft: unknown, path: Path, value: number): void => {
    const parent = path.slice(0, -1).reduce((at, key) => at[key] as typeof at, draft as Record<string, unknown>);
    parent[path[path.length - 1]] = value;
  };
  const immer = await import("immer");
  // Freezing is no part of an edit, and would only slow it down.
  immer.setAutoFreeze(false);
  const produce = (contender === "immer" ? immer.produce : (await import("mutative")).create) as (
    base: unknown,
    recipe: (draft: unknown) => void,
  ) => unknown;
  let state: unknown = document;
  return [(path, value) => (state = produce(state, (draft) => assign(draft, path, value))), () => state];
}

async function edit(contender: string, text: string, count: number): Promise<[number, undefined, unknown]> {
  const document = JSON.parse(text) as Json;
  const paths = pathsIn(document, count);
  const [editOnce, result] = await editorOf(contender, document);
  const [, ms] = timed(() => paths.forEach((path, i) => editOnce(path, i)));
  return [ms, undefined, result()];
}

const [contender, name, edits] = process.argv.slice(2);
const text = DOCUMENTS[name]();
const [wallMs, liveBytes, result] = edits ? await edit(contender, text, Number(edits)) : load(contender, text);
const measured = { wallMs, liveBytes, peakRssBytes: peakRssBytes(), units: text.length };
console.log(
  JSON.stringify({ ...measured, checksum: createHash("sha256").update(JSON.stringify(result)).digest("hex") }),
);
