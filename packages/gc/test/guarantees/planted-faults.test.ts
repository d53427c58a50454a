// The model and the verifier are only worth something if they can fail. Each of these breaks the collector once in a while.

import { Space } from "@catalpa/alloc";
import { Tracer } from "@catalpa/young";
import { afterEach, describe, expect, it, vi } from "vitest";
import { createHeap } from "../../src/index.js";
import { runRandomProgram } from "../graph-model.js";
import { KiB, MiB } from "../helpers.js";

afterEach(() => vi.restoreAllMocks());

/** Has a method do something else on every so many calls. */
function sabotage(prototype, method, every, instead) {
  const real = prototype[method];
  let calls = 0;
  vi.spyOn(prototype, method).mockImplementation(function (...values) {
    return ++calls % every === 0 ? instead.call(this, real.bind(this), ...values) : real.apply(this, values);
  });
}

const Counts = Object.getPrototypeOf(new Space({ maxHeapBytes: MiB }).counts);
const FAULTS = {
  "a lost increment": () => sabotage(Counts, "increment", 40, () => undefined),
  "a lost decrement": () => sabotage(Counts, "decrement", 40, () => false),
  "a missed root": () => sabotage(Tracer.prototype, "trace", 5, (trace, _pinned, movable) => trace([], movable)),
  "a stale forward": (heapOf) =>
    sabotage(Tracer.prototype, "trace", 5, (trace, pinned, movable) => {
      const { words } = heapOf();
      const keepOldAddress = (visit) => (word) => {
        const before = words[word];
        visit(word);
        words[word] = before;
      };
      trace(pinned, { traceChanged: (visit) => movable.traceChanged(keepOldAddress(visit)) });
    }),
};

describe.each([true, false])("with the verifier on at every collection: %s", (verify) => {
  const options = { nurseryBytes: 64 * KiB, maxHeapBytes: 16 * MiB, engine: "ts", stress: 3, verify } as const;

  it("the sound collector passes", () => {
    expect(() => runRandomProgram(createHeap(options), 1, 1500)).not.toThrow();
  });

  it.each(Object.entries(FAULTS))("%s is caught", (_, plant) => {
    const heap = createHeap(options);
    plant(() => heap);
    expect(() => runRandomProgram(heap, 1, 1500)).toThrow(
      verify ? expect.objectContaining({ name: "VerificationError" }) : undefined,
    );
  });
});
