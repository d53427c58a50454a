// The model and the verifier are only worth something if they can fail. Each of these breaks the collector once in a while.

import { Space } from "@catalpa/alloc";
import { createHeap } from "@catalpa/gc";
import { Roots } from "@catalpa/roots";
import { Tracer } from "@catalpa/young";
import { afterEach, describe, expect, it, vi } from "vitest";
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

/** How each is found out under stress alone, and with the verifier at every collection. */
const DETECTIONS = {
  "a lost increment": [/^The object to drop has no count/, /has a count of 0, but 1 references/],
  "a lost decrement": [/has leaked/, /has a count of 2, but 1 references/],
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

  it.each(Object.entries(FAULTS))("%s is caught", (name, plant) => {
    const heap = createHeap(options);
    plant(() => heap);
    expect(() => runRandomProgram(heap, 1, 1500)).toThrow(DETECTIONS[name][Number(verify)]);
  });
});

const space = new Space({ maxHeapBytes: MiB });
const [Accounts, Frozen] = [space.accounts, space.frozen].map(Object.getPrototypeOf);
const [RootSet, HandleTable] = [new Roots(space).set, new Roots(space).handles].map(Object.getPrototypeOf);

/** Each of these returns the message by which the verifier must name it. */
const SLICED_FAULTS = {
  "a drop applied early": () => {
    // The handles' decrements come in the middle of the trace.
    let handles;
    sabotage(HandleTable, "freeze", 1, function (freeze, isTraced) {
      handles = this; // eslint-disable-line @typescript-eslint/no-this-alias
      freeze(isTraced);
    });
    let drop;
    sabotage(RootSet, "removeSome", 1, (removeSome, removed, steps) => removeSome((drop = removed), steps));
    sabotage(Tracer.prototype, "traceSlice", 1, (traceSlice, budget) => {
      if (drop && handles.frozenLog.traced === handles.frozenLog.length) {
        handles.dropFrozen(drop, Infinity);
        handles.dropReleased(drop, Infinity);
      }
      return traceSlice(budget);
    });
    return /queued|the dead queue wrongly leads/;
  },
  "a frozen page reused": () => {
    let frozen;
    sabotage(Frozen, "take", 1, function (take, list) {
      frozen = this; // eslint-disable-line @typescript-eslint/no-this-alias
      return take(list);
    });
    sabotage(Accounts, "settlePages", 7, (settle) => (settle(), frozen?.sweep(Infinity)));
    return /where there is no object/;
  },
  "a slice that skips an object": (heapOf) => {
    // For one slice, the next object to be scanned seems to have no references.
    sabotage(Tracer.prototype, "traceSlice", 5, function (traceSlice, budget) {
      const { words } = heapOf();
      const skipped = this.unscanned.at(-1);
      if (!skipped) return traceSlice(budget);
      const fields = words.subarray((skipped >>> 2) + 1, (skipped >>> 2) + 1 + heapOf().typeOf(skipped).refs);
      const saved = fields.slice();
      fields.fill(0);
      const spent = traceSlice(budget);
      fields.set(saved);
      return spent;
    });
    return /is to the frozen|has a count of|where there is no object/;
  },
};

describe("with the smallest slices", () => {
  const options = { nurseryBytes: 64 * KiB, maxHeapBytes: 16 * MiB, stress: 60, sliceBytes: 8, verify: true } as const;

  it("the sound collector passes", () => {
    expect(() => runRandomProgram(createHeap(options), 1, 3000)).not.toThrow();
  });

  it.each(Object.entries(SLICED_FAULTS))("%s is caught by the verifier", (_, plant) => {
    const heap = createHeap(options);
    const message = expect.stringMatching(plant(() => heap));
    expect(() => runRandomProgram(heap, 1, 3000)).toThrow(
      expect.objectContaining({ name: "VerificationError", message }),
    );
  });
});
