import { stringifyDeep } from "@catalpa/bench/internal";
import { type Json, type Mutator, json, valuesOn } from "@catalpa/values";
import { digest } from "./digest.js";
import { seededRandom } from "./random.js";
import { type Workload, type WorkloadContext, checkSize } from "./workload.js";

const SIZE = { meaning: "records, without --input", default: 50_000, min: 0, max: 2_000_000 };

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
    return digest(stringifyDeep(document.toPlain()));
  },
};
