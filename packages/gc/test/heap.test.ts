import { HeapStateError, InvalidReferenceError, OptionError, VerificationError, createHeap } from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { GiB, KiB, MiB, expectLive, listHeap, sumTo } from "../../../tooling/test/heaps.js";

/** A heap whose old space holds nothing but a dropped list of 100,000 cells. */
function withGarbage(options) {
  const tools = listHeap(options);
  tools.stack.push(tools.range(100_000));
  tools.heap.collect();
  tools.stack.pop();
  return tools;
}

describe("options", () => {
  it("default to the paper's, with slices", () => {
    expect(createHeap().settings).toEqual({
      ...{ nurseryBytes: 8 * MiB, pageBytes: 8 * KiB, maxHeapBytes: GiB, verify: false, stress: 0 },
      ...{
        pacing: "sliced",
        sliceBytes: 64 * KiB,
        rc: "budgeted",
        roots: "conservative",
        engine: "wasm",
        backing: "wasm",
      },
    });
  });

  it.each([
    [{ nurseryBytes: 64 * KiB - 1 }, /^nurseryBytes .* from 64 KiB to 1 GiB/],
    [{ nurseryBytes: 2 * MiB, maxHeapBytes: MiB }, /^nurseryBytes .* to 1 MiB, but is 2 MiB/],
    [{ pageBytes: 8000 }, /^pageBytes .* power of two/],
    [{ maxHeapBytes: NaN }, /^maxHeapBytes .* to 4 GiB/],
    [{ stackBytes: 0 }, /^stackBytes .* from 4 KiB to 256 MiB/],
    [{ rc: "lazy" }, /^rc must be "budgeted" or "eager"/],
    [{ rc: { name: "mine" } }, /a release method/],
    [{ roots: null }, /^roots must be "conservative" or "precise"/],
    [{ engine: "c" }, /^engine must be "wasm" or "ts"/],
    [{ engine: "wasm", backing: "resizable" }, /^engine must be "ts"/],
    [{ pacing: "fast" }, /^pacing must be "sliced" or "none"/],
    [{ sliceBytes: 7 }, /^sliceBytes .* from 8 bytes to 1 GiB/],
    [{ sliceBytes: KiB, pacing: "none" }, /^sliceBytes has no use/],
    [{ stress: 1.5 }, /^stress .* from 0 to/],
    [{ verify: "yes" }, /^verify/],
    [{ nursery: MiB }, /^"nursery" is not an option. The options are nurseryBytes/],
  ])("refuse %j", (options, message) => {
    expect(() => createHeap(options)).toThrow(OptionError);
    expect(() => createHeap(options)).toThrow(message);
  });

  it("stress catches a missing root where it is used", () => {
    const { cell, get } = listHeap({ stress: 1 });
    const unrooted = cell(0, 1);
    cell(0, 2);
    expect(() => get.value(unrooted)).toThrow(/moved or freed/);
  });

  it("stress poisons what has moved", () => {
    const { heap, stack, cell } = listHeap({ stress: 100 });
    const child = cell(0, 1);
    stack.push(cell(child, 2));
    heap.collect();
    expect(heap.words[(child >>> 2) + 2] >>> 0).toBe(0xdeadbeed);
  });

  it("a resizable backing shrinks when its data has gone", () => {
    const { heap, range, sum } = withGarbage({ backing: "resizable" });
    const before = heap.words.byteLength;
    expectLive(heap, 0);
    expect(before - heap.words.byteLength).toBeGreaterThanOrEqual(MiB);
    expect(heap.stats().heapBytes).toBeLessThan(256 * KiB);
    expect(sum(range(100_000))).toBe(sumTo(100_000));
  });
});

describe("releasing", () => {
  it("budgeted frees 1.5 × the allocation in each collection, and eager all of it", () => {
    const released = (rc) => {
      const { heap, cell } = withGarbage({ rc });
      const events = [];
      heap.onCollection((event) => events.push(event));
      while (events.length === 0) cell(0, 0);
      return events[0];
    };
    const budgeted = released("budgeted");
    expect(budgeted.releasedBytes / budgeted.allocatedBytes).toBeCloseTo(1.5, 3);
    expect(released("eager").releasedBytes).toBe(1_200_000);
  });

  it("releaseSome frees a bounded slice and moves nothing", () => {
    const { heap, range, sum } = withGarbage();
    heap.collect();
    const young = range(10);
    const { liveBytes, collections } = heap.stats();
    expect(heap.releaseSome(12_000)).toBe(true);
    expect(heap.stats()).toMatchObject({ liveBytes: liveBytes - 12_000, releasePending: true });
    while (heap.releaseSome());
    expect(heap.stats()).toMatchObject({ liveBytes: 0, collections, releasePending: false });
    expect(sum(young)).toBe(55);
    heap.verify();
    expect(() => heap.releaseSome(-1)).toThrow(OptionError);
  });
});

describe("a user's own", () => {
  it("RC strategy decides how much is freed, but cannot starve the heap", () => {
    const cycles = [];
    const stingy = {
      name: "stingy",
      release(queue, cycle) {
        cycles.push(cycle);
        queue.release(120);
      },
    };
    const { heap, range, sum } = withGarbage({ rc: stingy, maxHeapBytes: 2 * MiB });
    heap.collect();
    expect([heap.stats().liveObjects, cycles.length]).toEqual([99_990, heap.stats().collections]);
    expect(sum(range(150_000))).toBe(sumTo(150_000));
    expect(cycles.length).toBeLessThan(80);
  });

  it("root strategy adds roots from elsewhere", () => {
    const registers = new Int32Array(4);
    const withRegisters = {
      name: "registers",
      scan(roots) {
        for (let i = 0; i < roots.length; i++) roots.addAmbiguous(roots.at(i));
        for (const ref of registers) roots.addExact(ref, "A register");
      },
    };
    const { heap, range, sum } = listHeap({ roots: withRegisters, stress: 1, verify: true });
    registers[2] = range(10);
    range(10);
    expectLive(heap, 10);
    expect([sum(registers[2]), heap.settings.roots]).toEqual([55, "registers"]);
    registers[2] += 4;
    expect(() => heap.collect()).toThrow(InvalidReferenceError);
    registers[2] = 0;
    expectLive(heap, 0);
  });

  it.each(["rc", "roots", "listener"])("%s may throw or try to allocate, and the heap stays valid", (where) => {
    let misbehave;
    const hook = () => misbehave?.();
    const scan = (roots) => {
      for (let i = 0; i < roots.length; i++) roots.addExact(roots.at(i));
      hook();
    };
    const options = { rc: { rc: { name: "r", release: hook } }, roots: { roots: { name: "s", scan } } }[where];
    const { heap, stack, cell, range, sum } = listHeap(options);
    if (where === "listener") heap.onCollection(hook);
    stack.push(range(100));
    for (misbehave of [() => cell(0, 0), () => heap.collect(), () => heap.dispose(), () => heap.releaseSome()]) {
      expect(() => heap.collect()).toThrow(HeapStateError);
      heap.verify();
      stack.set(0, cell(stack.get(0), 0));
    }
    misbehave = undefined;
    expectLive(heap, 104);
    expect(sum(stack.get(0))).toBe(5050);
  });
});

it("reports each collection, until the listener is removed", () => {
  const { heap, stack, range } = listHeap();
  const events = [];
  const stop = heap.onCollection((event) => events.push(event));
  stack.push(range(10));
  range(30);
  heap.collect();
  stop();
  heap.collect();
  expect(events).toMatchObject([{ cause: "collect", allocatedBytes: 480, survivedBytes: 120, liveBytes: 120 }]);
  expect(Object.values(events[0].phaseMs).reduce((a, b) => a + b)).toBeCloseTo(events[0].pauseMs, 6);
  expect(heap.stats()).toMatchObject({ collections: 2, allocatedBytes: 480, survivalRate: 0.25, maxLiveBytes: 120 });
});

it("reports the space that a few survivors hold", () => {
  const { heap, stack, cell } = listHeap({ nurseryBytes: MiB });
  for (let i = 0; i < 10 * 682; i++) stack.push(cell(0, 0) * Number(i % 682 === 0));
  heap.collect();
  expect(heap.stats()).toMatchObject({ fragmentedBytes: 10 * (8192 - 12), fragmentation: 1 - 12 / 8192 });
});

it.each(["wasm", "resizable"])("a disposed %s heap refuses everything, and leaves others alone", (backing) => {
  const [{ heap, cell }, other] = [listHeap({ backing }), listHeap()];
  cell(0, 1);
  heap[Symbol.dispose]();
  heap.dispose();
  for (const use of [() => cell(0, 2), () => heap.collect(), () => heap.stats(), () => heap.stack]) {
    expect(use).toThrow(/disposed/);
  }
  expect([heap.disposed, other.sum(other.range(10_000))]).toEqual([true, sumTo(10_000)]);
});

describe("the verifier finds", () => {
  it.each([
    ["a lost count", /count of 0, but 1/, (words, _, child) => (words[child >>> 2] -= 0x10000)],
    ["a count too many", /count of 2, but 1/, (words, _, child) => (words[child >>> 2] += 0x10000)],
    ["a leak", /has leaked/, (words, root) => (words[(root >>> 2) + 1] = 0)],
    [
      "a dangling reference",
      /where there is no object/,
      (words, root, child) => (words[(root >>> 2) + 1] = child + 12),
    ],
    ["a write after birth", /must not be written/, (words, root, _, young) => (words[(root >>> 2) + 1] = young)],
  ])("%s", (_, message, plant) => {
    const { heap, stack, cell, get, range } = listHeap();
    const root = stack.get(stack.push(range(2)));
    expectLive(heap, 2);
    plant(heap.words, root, get.next(root), cell(0, 0));
    expect(() => heap.verify()).toThrow(VerificationError);
    expect(() => heap.verify()).toThrow(message);
  });

  it("a root that a strategy missed", () => {
    const { heap, stack, range } = listHeap({ verify: true, roots: { name: "blind", scan() {} } });
    stack.push(range(2));
    expect(() => heap.collect()).toThrow(/was not taken as a root/);
  });
});
