// What an outside layer builds on, through public entries alone.

import { HeapExhaustedError, Space, allocate } from "@catalpa/alloc";
import { createHeap, verifyLayers } from "@catalpa/gc";
import { hostingOf } from "@catalpa/gc/hosting";
import { DeadQueue } from "@catalpa/rc";
import { Roots, conservativeRoots, createArena } from "@catalpa/roots";
import { i32, json, loadFromStream, saveToStream, text, valuesOn } from "@catalpa/values";
import { Moves, describeRoot, openRoot } from "@catalpa/values/collector";
import { Tracer } from "@catalpa/young";
import { describe, expect, it } from "vitest";
import { KiB, MiB, PACINGS, expectLive, listHeap, randomFrom, sumTo } from "../../../tooling/test/heaps.js";

/** Variables that cost a flip only when they have been set. */
function variables(count) {
  const [now, held, changed] = [new Int32Array(count), new Int32Array(count), new Set<number>()];
  return {
    get: (i) => now[i],
    set: (i, ref) => void ((now[i] = ref), changed.add(i)),
    update({ add, depart }) {
      for (const i of changed) {
        depart(held[i]);
        add((held[i] = now[i]));
      }
      changed.clear();
    },
    forEachHeld: (visit) => held.forEach((ref) => ref !== 0 && visit(ref)),
  };
}

function composedHeap() {
  const space = new Space({ nurseryBytes: 64 * KiB, maxHeapBytes: 4 * MiB, backing: "shared" });
  const roots = new Roots(space, { onDue: collect });
  const layers = { space, roots, tracer: new Tracer(space), queue: new DeadQueue(space) };
  const [moves, told] = [new Moves(), []];
  let flips = 0;
  function collect() {
    const { tracer, queue } = layers;
    moves.noteFlip();
    flips++;
    tracer.trace(roots.set.scan(conservativeRoots), roots.handles);
    tracer.sweep();
    roots.set.diff((ref) => space.counts.increment(ref), queue.drop);
    roots.handles.dropReplaced(queue.drop);
    roots.handles.dropReleased(queue.drop, Infinity);
    queue.release(Infinity);
    verifyLayers(layers);
  }
  const heap = {
    words: space.words,
    stack: roots.stack,
    handles: roots.handles,
    disposed: false,
    defineType: (layout) => space.types.define(layout),
    defineGlobal: () => roots.globals.define(),
    collect,
    refill(type) {
      if (!space.nursery.isFull && space.refill(type)) return;
      collect();
      if (!space.refill(type)) throw new HeapExhaustedError("The heap is full.");
    },
    collectorHooks: {
      moves,
      isReserveInUse: false,
      restoreReserve: () => undefined,
      addOwners: (owners) => told.push(owners),
      createPin: () => ({
        add: () => undefined,
        settleSome: () => (collect(), false),
        release() {
          this.isReleased = true;
        },
      }),
      allocatedBytes: () => flips * space.nursery.bytes,
      createScratchHeap: createArena,
    },
  };
  return { ...layers, heap, told };
}

describe("a root source", () => {
  it.each(PACINGS)("keeps its objects alive and in place, with %j", (pacing) => {
    const { heap, range, sum } = listHeap({ ...pacing, stress: 7, verify: true, maxHeapBytes: 2 * MiB });
    const [source, lengths, random] = [variables(8), Array(8).fill(0), randomFrom(1)];
    hostingOf(heap).addRootSource(source);
    for (let step = 1; step <= 120; step++) {
      const i = random(8);
      source.set(i, range((lengths[i] = random(12))));
      if (step % 30 === 0) heap.compact();
      expect(lengths.map((_, k) => sum(source.get(k)))).toEqual(lengths.map(sumTo));
    }
    expectLive(
      heap,
      lengths.reduce((a, b) => a + b),
    );
    lengths.forEach((_, i) => source.set(i, 0));
    expectLive(heap, 0);
  });

  it("works in a composed collector", () => {
    const { heap, roots, space } = composedHeap();
    const [source, box] = [variables(1), heap.defineType({ name: "Box", refs: 0, words: 1 })];
    roots.set.addSource(source);
    const countWith = (ref) => (source.set(0, ref), heap.collect(), heap.collect(), space.accounts.oldObjects);
    expect([countWith(allocate(heap, box)), countWith(0)]).toEqual([1, 0]);
  });

  it("is refused if it is malformed or known, or has no heap", () => {
    const [heap, source] = [createHeap(), variables(1)];
    const { addRootSource } = hostingOf(heap);
    addRootSource(source);
    expect(() => addRootSource({ update() {} })).toThrow(/must have the methods update and forEachHeld/);
    expect(() => addRootSource({ ...source, stepsLeft: 1 })).toThrow(/both of stepsLeft and updateSome/);
    expect(() => addRootSource(source)).toThrow(/added already/);
    expect(() => hostingOf(createArena())).toThrow(/Expected a heap that createHeap has made/);
    expectLive(heap, 0);
    heap.dispose();
    expect(() => addRootSource(variables(1))).toThrow(/disposed of/);
  });

  it.each([
    [{ verify: true }, (changes, ref) => changes.add(ref + 4), /A root of a source is 0x\w+, where there is no object/],
    [{ stress: 100 }, (changes) => changes.depart(12345678), /A root of a source is/],
    [{}, async () => undefined, /root source's update cannot be async/],
  ])("that slips is named, with %j, and the heap goes on", (options, slip, message) => {
    const { heap, stack, range, sum } = listHeap(options);
    const [slot, slips] = [stack.push(range(5)), [slip]];
    hostingOf(heap).addRootSource({ update: (changes) => slips.pop()?.(changes, stack.get(slot)), forEachHeld() {} });
    expect(() => heap.collect()).toThrow(message);
    expectLive(heap, 5);
    expect(sum(stack.get(slot))).toBe(15);
  });
});

describe("typed values on a composed collector with hooks", () => {
  const documentOf = (i) => ({ kind: "the same string in each", i });

  it("share equal strings between flips, tell of their owners once, and are saved", async () => {
    const [hooked, plain] = [composedHeap(), composedHeap()];
    delete plain.heap.collectorHooks;
    const [store] = [hooked, plain].map(({ heap }) => {
      const one = valuesOn(heap).store(i32, json);
      for (let i = 0; i < 2000; i++) one.set(i, documentOf(i));
      heap.collect();
      return one;
    });
    expect(hooked.space.accounts.oldBytes).toBeLessThan(0.7 * plain.space.accounts.oldBytes);
    expect(hooked.told.map((owners) => new Map(owners.count().counts).get("store"))).toEqual([1]);
    using other = createHeap();
    expect([...(await loadFromStream(saveToStream(store), other, i32, json))]).toEqual([...store]);
  });

  it.each([
    [{ moves: {} }, /must have a Moves/],
    [{ createPin: undefined }, /must have the method createPin/],
  ])("refuse the hooks %j", (wrong, message) => {
    const { heap } = composedHeap();
    Object.assign(heap.collectorHooks, wrong);
    expect(() => valuesOn(heap)).toThrow(message);
  });

  it("can be read through a copy of their root, under a lease", () => {
    const { heap } = composedHeap();
    const key = (i) => `${i}`.repeat(600);
    const store = valuesOn(heap).store(
      text,
      i32,
      [1, 2, 3].map((i) => [key(i), i]),
    );
    const described = describeRoot(heap, store);
    const handle = heap.handles.create(described.ref);
    heap.collect();
    const root = structuredClone({ ...described, ref: heap.handles.get(handle) });
    store.clear();
    heap.collect();
    let leases = 0;
    const hooks = { createScratchHeap: createHeap, takeLease: () => (leases++, { release: () => leases-- }) };
    expect(() => openRoot(root, hooks, text, text)).toThrow(/other types/);
    expect(() => openRoot({ ref: root.ref }, hooks, text, i32)).toThrow(/all that describeRoot has given/);
    expect(() => openRoot(root, {}, text, i32)).toThrow(/createScratchHeap and takeLease/);
    expect(() => describeRoot(createHeap({ backing: "resizable" }), store)).toThrow(/in shared memory/);
    const snapshot = openRoot(root, hooks, text, i32);
    expect([snapshot.size, snapshot.get(key(2)), leases]).toEqual([3, 2, 1]);
    snapshot.release();
    expect(leases).toBe(0);
  });
});
