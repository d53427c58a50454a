// The model and the verifier are only worth something if they can fail. Each of these breaks the collector once in a while.

import { createHeap } from "@catalpa/gc";
import { DeadQueue } from "@catalpa/rc";
import { Tracer } from "@catalpa/young";
import { afterEach, describe, expect, it, vi } from "vitest";
import { runRandomProgram } from "../graph-model.js";
import { KiB, MiB } from "../../../../tooling/test/heaps.js";

afterEach(() => vi.restoreAllMocks());

/**
 * A heap on the `ts` engine in which one function of a layer's core does something else on every so many calls.
 * `instead` is given the collector, the real function and its argument.
 */
function sabotaged(options, [Layer, name, every, instead]) {
  const { createCore } = Layer.prototype;
  let calls = 0;
  vi.spyOn(Layer.prototype, "createCore").mockImplementation(function () {
    const core = createCore.call(this);
    const wrong = (value) =>
      ++calls % every === 0 ? instead(heap.hosting.collector(), core[name], value) : core[name](value);
    return { ...core, [name]: wrong };
  });
  const heap = createHeap({ ...options, engine: "ts" });
  return heap;
}

const FAULTS = {
  "a lost increment": [Tracer, "countInPlace", 40, () => undefined],
  "a lost decrement": [DeadQueue, "dropCount", 40, () => undefined],
  "a missed root": [Tracer, "pinRoot", 5, () => undefined],
  "a stale forward": [
    Tracer,
    "evacuateWord",
    5,
    ({ space: { words } }, evacuateWord, address) => {
      const before = words[address >>> 2];
      evacuateWord(address);
      words[address >>> 2] = before;
    },
  ],
};

/** How each is found out under stress alone, and with the verifier at every collection. */
const DETECTIONS = {
  "a lost increment": [
    /^The object to drop (has no count|is \w+, where there is no object)/,
    /has a count of 0, but 1 reference/,
  ],
  "a lost decrement": [/has leaked/, /has a count of \d+, but \d+ references|has leaked/],
  "a missed root": [
    /^The object to drop is \w+, where there is no object/,
    /a root of the last collection counts \w+, where/,
  ],
  "a stale forward": [
    /^The object to drop is \w+, where there is no object/,
    /a handle or a logged slot counts \w+, where/,
  ],
};

describe.each([true, false])("with the verifier on at every collection: %s", (verify) => {
  const options = { nurseryBytes: 64 * KiB, maxHeapBytes: 16 * MiB, engine: "ts", stress: 3, verify } as const;

  it("the sound collector passes", () => {
    expect(() => runRandomProgram(createHeap(options), 1, 1500)).not.toThrow();
  });

  it.each(Object.entries(FAULTS))("%s is caught", (name, fault) => {
    expect(() => runRandomProgram(sabotaged(options, fault), 1, 1500)).toThrow(DETECTIONS[name][Number(verify)]);
  });
});

/** Each is what a slice of the trace does instead, how often, and the message by which the verifier must name it. */
const SLICED_FAULTS = {
  "a drop applied early": {
    every: 1,
    message: /queued|the dead queue wrongly leads/,
    instead({ roots: { core }, queue }, traceInPlace, budget) {
      const drop = (ref) => ref !== 0 && queue.drop(ref);
      while (core.untracedChangeCount() === 0 && core.frozenChangeCount() > 0) drop(core.takeReplaced());
      while (core.untracedChangeCount() === 0 && core.droppableCount() > 0) drop(core.takeReleased());
      return traceInPlace(budget);
    },
  },
  "a frozen page reused": {
    every: 7,
    message: /where there is no object/,
    instead: ({ space }, traceInPlace, budget) => (space.core.sweepFrozen(2 ** 30), traceInPlace(budget)),
  },
  "a slice that skips an object": {
    every: 5,
    message: /is to the frozen|has a count of|where there is no object/,
    // For one slice, the next object to be scanned seems to have no references.
    instead({ space, tracer }, traceInPlace, budget) {
      const skipped = tracer.unscanned.at(-1);
      if (!skipped) return traceInPlace(budget);
      const fields = space.words.subarray((skipped >>> 2) + 1, (skipped >>> 2) + 1 + space.typeAt(skipped).refs);
      const saved = fields.slice();
      fields.fill(0);
      const spent = traceInPlace(budget);
      fields.set(saved);
      return spent;
    },
  },
};

describe("with the smallest slices", () => {
  const options = { nurseryBytes: 64 * KiB, maxHeapBytes: 16 * MiB, stress: 60, sliceBytes: 8, verify: true } as const;

  it("the sound collector passes", () => {
    expect(() => runRandomProgram(createHeap(options), 1, 3000)).not.toThrow();
  });

  it.each(Object.entries(SLICED_FAULTS))("%s is caught by the verifier", (_, { every, message, instead }) => {
    const heap = sabotaged(options, [Tracer, "traceInPlace", every, instead]);
    expect(() => runRandomProgram(heap, 1, 3000)).toThrow(
      expect.objectContaining({ name: "VerificationError", message: expect.stringMatching(message) }),
    );
  });
});
