// Faults that other collectors have shipped. model.test.ts adds random layouts, look-alike scalars and high addresses.

import { HeapExhaustedError, StackOverflowError, allocate, createHeap, raw } from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import {
  COMBINATIONS,
  ENGINES,
  GiB,
  KiB,
  MiB,
  expectLive,
  listHeap,
  randomFrom,
  sumTo,
  sized,
} from "../../../tooling/test/heaps.js";

const Triple = raw.record("Triple", [raw.nullable("a"), raw.nullable("b"), raw.nullable("c")]);

function permutations(items) {
  if (items.length < 2) return [items];
  return items.flatMap((item, i) => permutations(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));
}

/** Several times what the count in a header holds. */
const MANY = sized(210_001, 1_000_000);

describe.each(COMBINATIONS)("on $engine, $rc, $roots", (combination) => {
  const checked = { ...combination, stress: 1, verify: true };

  it("a constructor protects its arguments from a collection inside it", () => {
    const { heap, range, sum } = listHeap(checked);
    expect(sum(range(200))).toBe(sumTo(200));
    expect(heap.stats().collections).toBe(200);
  });

  it("a diamond is copied once", () => {
    const { heap, stack, cell } = listHeap({ ...combination, verify: true });
    const { create, get } = Triple.on(heap);
    let top = cell(0, 1);
    for (let i = 0; i < 50; i++) top = create(create(top, 0, 0), top, create(0, 0, top));
    stack.push(top);
    expectLive(heap, 151);
    for (let i = 0; i < 50; i++, top = get.b(top)) {
      expect([get.a(get.a(top)), get.c(get.c(top))]).toEqual([get.b(top), get.b(top)]);
    }
  });

  it("an object that is a root and a child is freed once, when its last hold goes", () => {
    const { heap, stack, cell, get } = listHeap({ ...combination, verify: true });
    const { handles } = heap;
    const [slot, handle, parent, scaffold] = [stack.push(0), ...[0, 0, 0].map(handles.create, handles)];
    const holds = {
      stack: (ref) => stack.set(slot, ref),
      handle: (ref) => handles.set(handle, ref),
      child: (ref) => handles.set(parent, ref && cell(ref, 0)),
    };
    const orders = permutations(Object.keys(holds));
    const random = randomFrom(1);
    const maybeCollect = () => random(2) && heap.collect();
    for (const [takes, drops] of orders.flatMap((takes) => orders.map((drops) => [takes, drops]))) {
      handles.set(scaffold, cell(0, 77));
      for (const hold of takes) {
        maybeCollect();
        holds[hold](handles.get(scaffold));
      }
      handles.set(scaffold, 0);
      for (const hold of drops) {
        const hasParent = handles.get(parent) !== 0;
        if (random(2)) expectLive(heap, hasParent ? 2 : 1);
        const seen = [stack.get(slot), handles.get(handle), hasParent ? get.next(handles.get(parent)) : 0].filter(
          Boolean,
        );
        expect([...new Set(seen)].map(get.value)).toEqual([77]);
        holds[hold](0);
      }
      expectLive(heap, 0);
    }
  });

  it("a heap full of garbage goes on, and one full of live data throws and recovers", () => {
    const { heap, stack, cell, range, sum } = listHeap({ ...combination, maxHeapBytes: 512 * KiB });
    for (let i = 0; i < 10; i++) expect(sum(range(25_000))).toBe(sumTo(25_000));
    const slot = stack.push(0);
    let length = 0;
    expect(() => {
      for (;;) stack.set(slot, cell(stack.get(slot), ++length));
    }).toThrow(HeapExhaustedError);
    expect(length * 12).toBeGreaterThan(420 * KiB);
    expect(() => heap.handles.create(stack.get(slot))).toThrow(/no room for a handle/);
    expectLive(heap, length - 1);
    expect([stack.depth, sum(stack.get(slot))]).toEqual([1, sumTo(length - 1)]);
    stack.set(slot, 0);
    expect(sum(range(length - 1))).toBe(sumTo(length - 1));
  });
});

describe.each(ENGINES)("on %s", (engine) => {
  it("false roots leave the heap valid and the stack unchanged, and retain only for their frame", () => {
    const { heap, stack, cell, range } = listHeap({ engine, verify: true, rc: { name: "never", release() {} } });
    const oldList = () => {
      const list = stack.get(stack.push(range(100)));
      heap.collect();
      stack.pop();
      return list;
    };
    const [deadYoung, freed] = [cell(range(3), 0), oldList()];
    heap.collectAll();
    const queued = oldList();
    const random = randomFrom(2);
    heap.collect();
    stack.frame(() => {
      stack.push(queued);
      expectLive(heap, 0);
    });
    for (let round = 0; round < 20; round++) {
      const [young, near] = [range(50), () => deadYoung + random(64 * KiB) - 32 * KiB];
      const words = [deadYoung, freed, queued, young + 5, young + 12, young + 4000, 1, -1, heap.words[young >>> 2]];
      words.push(...Array.from({ length: 300 }, (_, i) => (i % 2 ? near() : random(2 ** 32) | 0)));
      stack.frame(() => {
        for (const word of words) stack.push(word);
        heap.collect();
        expect(heap.stats().liveObjects).toBeGreaterThanOrEqual(50);
        expect(words.map((_, slot) => stack.get(slot))).toEqual(words);
      });
      if (round % 2) expectLive(heap, 0);
    }
  });

  it("a stale or past-the-end word retains nothing, and an interior one retains its object", () => {
    const { heap, stack, cell, range, sum } = listHeap({ engine, verify: true });
    const stale = range(100);
    heap.collect();
    const list = cell(cell(0, 1), 2);
    for (const word of [stale, list + 12]) stack.push(word);
    stack.push(list + 11);
    expectLive(heap, 2);
    expect(sum(list)).toBe(3);
  });

  it("a scalar that looks like an address is neither followed nor changed", () => {
    const { heap, stack, cell, get } = listHeap({ engine, verify: true });
    const [moved, dead] = [cell(0, 1), cell(0, 2)];
    const root = cell(cell(moved, moved), dead);
    stack.push(root);
    expectLive(heap, 3);
    expect([get.value(root), get.value(get.next(root))]).toEqual([dead, moved]);
  });

  it("partly full pages are reused, and count as the bytes that they have free", () => {
    const { heap, cell } = listHeap({ engine, nurseryBytes: 256 * KiB });
    const cycles = [];
    heap.onCollection((event) => cycles.push(event.allocatedBytes / (256 * KiB)));
    for (let i = 0; i < 1_000_000; i++) {
      const ref = cell(0, i);
      if (i % 200 === 0) heap.stack.push(ref);
    }
    expect(Math.min(...cycles)).toBeGreaterThanOrEqual(1);
    expect(Math.max(...cycles)).toBeLessThan(1.03);
    expect(heap.stats().peakHeapBytes).toBeLessThan(600 * KiB);
  });

  it.each([2, 8, 64])("everything survives up to the cap of the smallest heap with %i KiB pages", (page) => {
    const { heap, stack, range, sum } = listHeap({
      engine,
      pageBytes: page * KiB,
      maxHeapBytes: 256 * KiB,
      verify: true,
    });
    stack.push(range(10_000));
    expect(() => range(10_000)).toThrow(HeapExhaustedError);
    expect(sum(stack.get(0))).toBe(sumTo(10_000));
    expectLive(heap, 10_000);
  });

  it.each([0, 1, 2])("a very deep chain through field %i is traced and freed", (field) => {
    const heap = createHeap({ engine, nurseryBytes: 32 * MiB });
    const { create } = Triple.on(heap);
    let chain = 0;
    for (let i = 0; i < MANY; i++)
      chain = create(field === 0 ? chain : 0, field === 1 ? chain : 0, field === 2 ? chain : 0);
    heap.stack.push(chain);
    expectLive(heap, MANY);
    heap.stack.pop();
    expectLive(heap, 0);
  });

  it("very many parents of one object are counted, and released gradually", () => {
    const { heap, stack, cell, get } = listHeap({ engine, nurseryBytes: 32 * MiB });
    const { create } = Triple.on(heap);
    const shared = cell(0, 5);
    const parents = Array.from({ length: MANY }, () => heap.handles.create(create(0, shared, 0)));
    expectLive(heap, MANY + 1);
    while (parents.length > 1) {
      for (const handle of parents.splice(-(MANY - 1) / 3)) heap.handles.release(handle);
      expectLive(heap, parents.length + 1);
    }
    expect([get.value(Triple.on(heap).get.b(heap.handles.get(parents[0]))), stack.depth]).toEqual([5, 0]);
    heap.handles.release(parents[0]);
    expectLive(heap, 0);
  });

  it.each([2, 16])("objects of every size keep every word on %i KiB pages", (page) => {
    const heap = createHeap({ engine, pageBytes: page * KiB, nurseryBytes: MiB, verify: true });
    const held = [];
    for (let words = 0; words <= 511; words++) {
      const type = heap.defineType({ name: "T", refs: 0, words });
      for (let i = 0; i <= (page * KiB) / type.slotBytes; i++) {
        const ref = allocate(heap, type);
        heap.words.fill(held.length, (ref >>> 2) + 1, (ref >>> 2) + 1 + words);
        held.push([heap.handles.create(ref), words]);
      }
    }
    expectLive(heap, held.length);
    const isWhole = ([handle, words], i) => {
      const first = (heap.handles.get(handle) >>> 2) + 1;
      return heap.words.subarray(first, first + words).every((word) => word === i);
    };
    expect(held.every(isWhole)).toBe(true);
  });

  it("a full shadow stack throws, overruns nothing and is unwound", () => {
    const { heap, stack, cell, range, sum } = listHeap({ engine, stackBytes: 4 * KiB, stress: 1 });
    const global = heap.defineGlobal();
    global.set(range(10));
    const fill = () => {
      for (;;) stack.push(cell(global.get(), 0));
    };
    expect(() => stack.frame(fill)).toThrow(StackOverflowError);
    expect([stack.depth, sum(global.get())]).toEqual([0, 55]);
    expectLive(heap, 10);
  });

  it("an overflow of JavaScript's own stack never stops a collection halfway", () => {
    for (const stress of [0, 1]) {
      const { heap, cell, sum } = listHeap({ engine, stress, pageBytes: 2 * KiB });
      const global = heap.defineGlobal();
      for (let round = 0; round < (stress ? 2 : sized(12, 40)); round++) {
        const recurse = () => global.set(cell(global.get(), 1)) ?? recurse();
        expect(recurse).toThrow(/call stack/);
        heap.stack.unwind(0);
        expectLive(heap, sum(global.get()));
        global.set(0);
      }
    }
  });

  it("a heap can be filled up to the top of the address space", () => {
    const { heap, stack, cell, sum } = listHeap({ engine, baseAddress: 4 * GiB - 4 * MiB });
    const slot = stack.push(0);
    let length = 0;
    expect(() => {
      for (; ; length++) stack.set(slot, cell(stack.get(slot), 1));
    }).toThrow(HeapExhaustedError);
    expect(length).toBeGreaterThan(50_000);
    expect(sum(stack.get(slot))).toBe(length);
    expectLive(heap, length);
  });
});
