import { type Json, type Mutator, json, valuesOn } from "@catalpa/values";
import { digest } from "./digest.js";
import { seededRandom } from "./random.js";
import { type Workload, type WorkloadContext, checkSize } from "./workload.js";

const SIZE = { meaning: "records, without --input", default: 50_000, min: 0, max: 2_000_000 };
const PIECE_UNITS = 64 * 1024;

function makeDocument(records: number): Json {
  const random = seededRandom(3);
  const word = (): string => random(36 ** 5).toString(36);
  return Array.from({ length: records }, (_, id) => ({
    id,
    name: `${word()} ${word()}${id % 10 === 0 ? " ✓" : ""}`,
    isActive: random(2) === 0,
    manager: random(4) === 0 ? null : random(records),
    position: { latitude: random(180_000) / 1000 - 90, longitude: random(360_000) / 1000 - 180 },
    tags: Array.from({ length: random(6) }, word),
  }));
}

/** What `JSON.stringify` gives, in pieces. That function recurses, so it cannot print all that `JSON.parse` can read. */
function* stringify(document: Json): Generator<string> {
  const open: { keys: string[] | undefined; values: Json[]; next: number }[] = [];
  let piece = "";
  for (let value = document; ;) {
    if (typeof value === "object" && value !== null) {
      const keys = Array.isArray(value) ? undefined : Object.keys(value);
      open.push({ keys, values: Object.values(value), next: 0 });
      piece += keys ? "{" : "[";
    } else {
      piece += JSON.stringify(value);
    }
    let top = open.at(-1);
    for (; top && top.next === top.values.length; top = open.at(-1)) piece += open.pop()?.keys ? "}" : "]";
    if (!top) return yield piece;
    if (piece.length >= PIECE_UNITS) {
      yield piece;
      piece = "";
    }
    piece += (top.next > 0 ? "," : "") + (top.keys ? `${JSON.stringify(top.keys[top.next])}:` : "");
    value = top.values[top.next++];
  }
}

export const jsonRoundTrip: Workload = {
  name: "json",
  description: "Loads JSON into the heap, collects, and reads it back out",
  size: SIZE,
  input: "any JSON",
  run(heap: Mutator, context: WorkloadContext): string {
    const input = context.input === undefined ? makeDocument(checkSize(context, SIZE)) : (context.input as Json);
    context.progress?.(1 / 3);
    using document = valuesOn(heap).cell(json, input);
    heap.collect();
    context.progress?.(2 / 3);
    return digest(stringify(document.toPlain()));
  },
};
