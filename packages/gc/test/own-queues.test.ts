import { Space, allocate } from "@catalpa/alloc";
import * as c from "@catalpa/gc";
import { budgetedRelease, queueFor } from "@catalpa/rc";
import { Roots, conservativeRoots } from "@catalpa/roots";
import { Tracer } from "@catalpa/young";
import { describe, expect, it } from "vitest";
import {
  KiB,
  MiB,
  PACINGS,
  expectLive,
  fill,
  listHeap,
  randomFrom,
  sized,
  sumTo,
} from "../../../tooling/test/heaps.js";
import { OWN_STRATEGIES, stackQueue } from "./own-queues.js";

const withQueue = (createQueue) => ({ rc: { ...budgetedRelease, createQueue } });

describe.each(OWN_STRATEGIES)("with a $name", (rc) => {
  it.each(PACINGS)("a store and its snapshots match a Map under stress, with %j", (pacing) => {
    const heap = c.createHeap({ rc, stress: 23, verify: true, maxHeapBytes: 16 * MiB, ...pacing });
    const [store, model, random] = [heap.store(c.i32, c.list(c.string)), new Map(), randomFrom(1)];
    const versions = [];
    for (let step = 0; step < sized(400, 5000); step++) {
      const [key, value] = [random(60), ["x".repeat(random(300)), `${step}`]];
      if (random(3) === 0) expect(store.delete(key)).toBe(model.delete(key));
      else [store, model].forEach((one) => one.set(key, value));
      if (step % 40 === 0) versions.push([store.snapshot(), new Map(model)]);
      if (step % 150 === 149) heap.compact();
      if (versions.length < 3) continue;
      const [snapshot, expected] = versions.shift();
      expect(new Map(snapshot)).toEqual(expected);
      snapshot.release();
    }
    [store, ...versions.map(([snapshot]) => snapshot)].forEach((one) => one.release());
    expectLive(heap, 0);
  });

  it("a full heap can be emptied and filled again", () => {
    const heap = c.createHeap({ rc, maxHeapBytes: MiB });
    const store = heap.store(c.i32, c.string);
    const counts = [0, 1].map(() => {
      const count = fill((i) => store.set(i, "x".repeat(200)));
      for (let i = 0; i < count; i++) store.delete(i);
      return count;
    });
    expect(counts[1] / counts[0]).toBeCloseTo(1, 1);
    heap.verify();
  });

  it("the verifier holds a collector that is composed from the layers, and finds a step that is left out", () => {
    const space = new Space({ nurseryBytes: 64 * KiB, maxHeapBytes: 4 * MiB });
    const layers = { space, roots: new Roots(space), tracer: new Tracer(space), queue: queueFor(space, rc) };
    const { roots, tracer, queue } = layers;
    const collect = (drop) => {
      tracer.trace(roots.set.scan(conservativeRoots), roots.handles);
      tracer.sweep();
      roots.set.diff((ref) => space.counts.increment(ref), drop);
      roots.handles.dropReplaced(drop);
      roots.handles.dropReleased(drop, Infinity);
      queue.release(KiB);
    };
    const link = space.types.define({ name: "Link", refs: 1, words: 0 });
    const mutator = { words: space.words, refill: (type) => space.refill(type) };
    const slot = roots.stack.push(0);
    const build = () => {
      roots.stack.set(slot, 0);
      for (let i = 0; i < 500; i++) {
        const ref = allocate(mutator, link);
        space.words[(ref >>> 2) + 1] = roots.stack.get(slot);
        roots.stack.set(slot, ref);
      }
    };
    for (let round = 0; round < 3; round++) {
      build();
      c.verifyLayers(layers);
      collect(queue.drop);
      c.verifyLayers(layers);
    }
    expect(queue.isEmpty).toBe(false);
    build();
    collect(() => undefined);
    expect(() => c.verifyLayers(layers)).toThrow(/has leaked/);
  });
});

it.each([
  [{ createQueue: () => undefined }, /its queue has no drop method/],
  [{ createQueue: (old) => ({ ...stackQueue(old), isEmpty: () => true }) }, /isEmpty must be true/],
  [{ createQueue: stackQueue, needsWorker: true }, /only the built-in queue can run on a worker/],
  [{ createQueue: 3 }, /createQueue must be a function/],
])("a wrong queue is refused, case %#", (change, message) => {
  expect(() => c.createHeap({ rc: { ...budgetedRelease, ...change } })).toThrow(message);
});

it("the old space refuses what would break the heap, which stays valid", () => {
  let old, misuse;
  const createQueue = (given) => {
    const queue = stackQueue((old = given));
    return Object.assign(Object.create(queue), { release: (bytes) => (misuse?.(), queue.release(bytes)) });
  };
  const { heap, stack, range, sum } = listHeap(withQueue(createQueue));
  const kept = stack.get(stack.push(range(100)));
  stack.push(range(100));
  heap.collect();
  stack.pop();
  expect(() => old.decrement(kept)).toThrow(/only during its drop or its release/);
  expect(() => old.free(kept)).toThrow(/only during its release/);
  for (const [call, message] of [
    [() => old.free(kept), /cannot free .* no dead object/],
    [() => old.decrement(0), /cannot decrement/],
    [() => old.forEachChild(kept + 1, () => undefined), /cannot read/],
  ]) {
    misuse = call;
    expect(() => heap.collectAll()).toThrow(message);
    heap.verify();
  }
  misuse = undefined;
  expectLive(heap, 100);
  expect(sum(kept)).toBe(sumTo(100));
});

it("what a drop throws comes out once the roots have all been dropped", () => {
  let hasThrown = false;
  const createQueue = (old) => {
    const queue = stackQueue(old);
    const drop = (ref) => {
      queue.drop(ref);
      if (!hasThrown && (hasThrown = true)) throw new Error("once");
    };
    return Object.assign(Object.create(queue), { drop });
  };
  const { heap, stack, range } = listHeap(withQueue(createQueue));
  for (let i = 0; i < 5; i++) stack.push(range(10));
  heap.collect();
  stack.unwind(0);
  expect(() => heap.collect()).toThrow("once");
  expectLive(heap, 0);
});

it.each([
  ["rc", { *release() {} }, /RC strategy's release cannot be async/],
  [
    "roots",
    {
      async scan(roots) {
        await 0;
        roots.addAmbiguous(0);
      },
    },
    /root strategy's scan cannot be async/,
  ],
])(
  "a strategy for %s that does its work later is refused, and leaves no rejection behind",
  async (option, own, message) => {
    const heap = c.createHeap({ [option]: { name: "late", ...own } });
    expect(() => heap.collect()).toThrow(message);
    heap.verify();
    await new Promise((resolve) => setTimeout(resolve));
  },
);

it("an async RC strategy frees what it asks for before its first await, and is refused after that", async () => {
  const calls = [];
  async function release(queue) {
    queue.release(Infinity);
    await 0;
    queue.release(1);
  }
  const { heap, stack, range } = listHeap({
    rc: { name: "async", release: (queue) => calls[calls.push(release(queue)) - 1] },
  });
  stack.push(range(10));
  heap.collect();
  stack.pop();
  heap.collect();
  expect(heap.stats().liveObjects).toBe(0);
  for (const { reason } of await Promise.allSettled(calls)) expect(reason.message).toMatch(/only during its own call/);
  heap.verify();
});
