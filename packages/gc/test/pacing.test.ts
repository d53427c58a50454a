import { HeapExhaustedError, HeapStateError, allocate, createHeap, raw } from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { stacksFor } from "../src/headroom.js";
import { countingHeap, mostSteps } from "./guarantees/counting.js";
import {
  ENGINES,
  KiB,
  MiB,
  PACINGS,
  expectLive,
  listHeap,
  randomFrom,
  sumTo,
  sized,
} from "../../../tooling/test/heaps.js";

const SLICED = { nurseryBytes: MiB, sliceBytes: 4 * KiB };

function watch(heap) {
  const seen = { pauses: [], collections: [] };
  heap.onPause((pause) => seen.pauses.push(pause));
  heap.onCollection((event) => seen.collections.push(event));
  return seen;
}

/** A heap just after a flip that has left a list to trace. The list is in slot 0. */
function flipped(options = {}) {
  const tools = listHeap({ ...SLICED, ...options });
  const { heap, stack, cell } = tools;
  const seen = watch(heap);
  let length = 0;
  stack.push(0);
  while (seen.pauses.length === 0) stack.set(0, cell(stack.get(0), ++length));
  expect([seen.pauses[0].kind, seen.collections]).toEqual(["flip", []]);
  return { ...tools, ...seen, length };
}

describe.each(ENGINES)("a sliced collection on %s", (engine) => {
  it("is many pauses and one event, and moves nothing", () => {
    const { heap, stack, cell, get, sum, pauses, collections, length } = flipped({ engine });
    const unrooted = get.next(get.next(get.next(stack.get(0))));
    while (collections.length === 0) cell(0, 0);
    const [event] = collections;
    const lengths = pauses.map(({ pauseMs }) => pauseMs);
    expect(pauses.length).toBeGreaterThan(MiB / SLICED.sliceBytes);
    expect(event).toMatchObject({ cause: "nursery", pauses: pauses.length, survivedBytes: (length - 1) * 12 });
    expect([event.pauseMs, pauses.at(-1).collection]).toEqual([Math.max(...lengths), event]);
    expect(event.gcMs).toBeCloseTo(heap.stats().gcMs, 6);
    expect(heap.stats()).toMatchObject({ collections: 1, pauses: pauses.length, releasePending: false });
    expect(sum(unrooted)).toBe(sumTo(length - 3));
  });

  it("can be verified after every slice, and finished in idle time", () => {
    const { heap, stack, sum, pauses, collections, length } = flipped({ engine, nurseryBytes: 64 * KiB });
    expect(heap.stats()).toMatchObject({ releasePending: true, allocatedBytes: length * 12 });
    for (let before = 0, isWaiting = true; isWaiting; before = heap.stats().liveBytes) {
      isWaiting = heap.releaseSome(2000);
      heap.verify();
      expect(heap.stats().liveBytes - before).toBeLessThan(2100);
    }
    expect([collections.map(({ cause }) => cause), pauses.length > 30]).toEqual([["nursery"], true]);
    expect([heap.stats().liveObjects, sum(stack.get(0))]).toEqual([length - 1, sumTo(length)]);
  });

  it.each(["collect", "collectAll"])("is finished by %s, which is one pause and complete", (method) => {
    const { heap, stack, pauses, collections, range } = flipped({ engine });
    stack.push(range(10));
    pauses.length = 0;
    heap[method]();
    expect([pauses.map(({ kind }) => kind), collections.map(({ cause }) => cause)]).toEqual([
      ["whole"],
      ["nursery", method],
    ]);
    expect(heap.stats()).toMatchObject({
      youngBytes: 0,
      releasePending: false,
      liveBytes: heap.stats().allocatedBytes,
    });
  });

  it("keeps what a handle held at the flip, though it is changed or released during the trace", () => {
    const { heap, cell, get, range, sum } = listHeap({ ...SLICED, engine, verify: true });
    const { handles } = heap;
    const [old, oldToo] = [100, 200].map((length) => handles.create(range(length)));
    heap.collect();
    const { pauses, collections } = watch(heap);
    const [young, youngToo] = [3000, 4000].map((length) => handles.create(range(length)));
    while (pauses.length === 0) cell(0, 0);
    const tails = [old, oldToo, young, youngToo].map((handle) => get.next(handles.get(handle)));
    for (const tail of tails) heap.stack.push(tail);
    for (const handle of [old, young]) handles.release(handle);
    for (const handle of [oldToo, youngToo]) handles.set(handle, 0);
    heap.verify();
    while (collections.length < 3) cell(0, 0);
    expect(tails.map(sum)).toEqual([99, 199, 2999, 3999].map(sumTo));
    expectLive(heap, 99 + 199 + 2999 + 3999);
  });

  it("counts an object that has more parents than its header can hold", () => {
    const { heap, stack, cell, get } = listHeap({ ...SLICED, engine });
    const Pair = raw.record("Pair", [raw.nullable("shared"), raw.nullable("next")]).on(heap);
    const shared = stack.get(stack.push(cell(0, 5)));
    stack.push(0);
    for (let i = 0; i < 200_000; i++) stack.set(1, Pair.create(shared, stack.get(1)));
    heap.verify();
    stack.pop();
    expectLive(heap, 1);
    expect(get.value(shared)).toBe(5);
  });

  it("knows its frozen objects, and no stale slot beside them", () => {
    const { heap, stack, cell, get, range } = listHeap({ ...SLICED, engine });
    const Wide = raw.record("Wide", [raw.f64("a"), raw.f64("b")]).on(heap);
    const stale = [1, 2, 3].map((i) => Wide.create(i, i));
    heap.collect();
    const [first, { pauses }] = [Wide.create(0, 0), watch(heap)];
    stack.push(range(10_000));
    while (pauses.length === 0) cell(0, 0);
    expect([first, stale[2], get.next(stack.get(0))].map((ref) => heap.typeOf(ref)?.name)).toEqual([
      "Wide",
      undefined,
      "Cell",
    ]);
    heap.releaseSome(Infinity);
    expect(heap.typeOf(first)).toBeUndefined();
  });

  it("repeats exactly", () => {
    const play = () => {
      const { heap, stack, range } = listHeap({ engine, nurseryBytes: undefined });
      const positions = [];
      heap.onPause(() => positions.push(heap.stats().allocatedBytes));
      stack.push(0);
      for (let i = 0; i < 30; i++) stack.set(0, range(100_000));
      return positions;
    };
    const first = play();
    expect([first.length > 50, play()]).toEqual([true, first]);
  });

  it("leaves 40 KiB of JavaScript's stack to each pause", () => {
    const check = stacksFor(engine).checkStackForPause;
    const fits = (words, body) => {
      try {
        Reflect.apply(body, undefined, Array(words).fill(0));
        return true;
      } catch {
        return false;
      }
    };
    const mostWords = (body) => {
      let words = 0;
      for (let step = 2 ** 20; step >= 1; step /= 2) if (fits(words + step, body)) words += step;
      return words;
    };
    const nothing = (value = undefined) => value;
    for (const calls of [1, engine === "wasm" ? 2e6 : 1000]) {
      for (let i = 0; i < calls; i++) nothing(check());
      expect((mostWords(nothing) - mostWords(() => check())) * 8).toBeGreaterThan(44 * KiB);
    }
  });
});

describe("a user's strategy", () => {
  const withGarbage = (release) => {
    let isArmed = false;
    const calls = [];
    const rc = { name: "mine", release: (queue) => isArmed && calls.push(release(queue, tools.heap)) };
    const tools = listHeap({ ...SLICED, rc });
    tools.stack.push(tools.range(100_000));
    tools.heap.collect();
    tools.stack.pop();
    isArmed = true;
    const seen = watch(tools.heap);
    while (seen.collections.length < 3) tools.cell(0, 0);
    return { ...tools, ...seen, calls };
  };

  it("frees at once with release", () => {
    const { calls, collections } = withGarbage((queue, heap) => [queue.release(240_000), heap.stats().liveBytes]);
    expect(calls).toEqual([1, 2, 3].map((n) => [240_000, 1_200_000 - n * 240_000]));
    expect(collections.map(({ releasedBytes }) => releasedBytes)).toEqual([240_000, 240_000, 240_000]);
  });

  it("frees in slices with releaseLater", () => {
    const { calls, collections } = withGarbage((queue, heap) => (queue.releaseLater(240_000), heap.stats().liveBytes));
    expect(calls).toEqual([1_200_000, 960_000, 720_000]);
    expect(collections.map(({ releasedBytes, pauses }) => [releasedBytes, pauses > 50])).toEqual(
      Array(3).fill([240_000, true]),
    );
  });

  it("may promise everything, or wait for the queue to be empty", () => {
    const all = withGarbage((queue) => queue.releaseLater(Infinity));
    expect([all.collections[0].releasedBytes, all.collections[0].pauses > 100]).toEqual([1_200_000, true]);
    const waiting = withGarbage((queue) => {
      while (!queue.isEmpty) queue.releaseLater(4096);
    });
    expect(waiting.collections[0].releasedBytes).toBe(1_200_000);
  });

  it.each(["strategy", "listener"])("or a %s may throw or allocate in a slice, and the heap stays valid", (where) => {
    let misbehave;
    const rc = { name: "mine", release: () => where === "strategy" && misbehave?.() };
    const { heap, stack, cell, sum, collections, length } = flipped({ rc });
    if (where === "listener") heap.onPause(() => misbehave?.());
    misbehave = () => cell(0, 0);
    expect(() => {
      for (;;) cell(0, 0);
    }).toThrow(HeapStateError);
    misbehave = undefined;
    heap.verify();
    expectLive(heap, length);
    expect([sum(stack.get(0)), collections.length]).toEqual([sumTo(length), 2]);
  });
});

describe("survivors between objects that die", () => {
  /** Keeps 8 MiB in chains that are replaced at random. */
  const play = (percent, options) => {
    const { heap, stack, cell } = listHeap({ maxHeapBytes: undefined, nurseryBytes: undefined, ...options });
    const [random, chains] = [randomFrom(percent), Array.from({ length: 21_845 }, () => heap.handles.create(0))];
    stack.push(0);
    for (let made = 0, kept = 0, count = sized(2e6, 6e6); made < count; made++) {
      const ref = cell(stack.get(0), made);
      if (random(100) >= percent) continue;
      stack.set(0, ++kept % 32 === 0 ? 0 : ref);
      if (kept % 32 === 0) heap.handles.set(chains[random(chains.length)], ref);
    }
    heap.verify();
    return heap.stats();
  };

  it("shrink the nursery while that lets a flip evacuate them", () => {
    const sizes = [0, 2, 10, 60].map((percent) => play(percent, {}).nurseryBytes / KiB);
    expect(sizes).toEqual([512, expect.closeTo(1280, -3), expect.closeTo(256, -2), 8192]);
  });

  it.each([3, 15, 30, 60, 90])("leave few holes at %i in a hundred", (percent) => {
    for (const options of [{}, { nurseryBytes: 2 * MiB }]) {
      const { peakHeapBytes, maxLiveBytes } = play(percent, options);
      expect(peakHeapBytes).toBeLessThan(1.2 * maxLiveBytes + 2 * (options.nurseryBytes ?? 8 * MiB));
    }
  });

  it("leave a nursery that the user has sized alone", () => {
    expect(play(2, { nurseryBytes: 4 * MiB }).nurseryBytes).toBe(4 * MiB);
  });
});

describe("the nursery", () => {
  it.each([0, 10])("grows under a deep stack, with %i dead objects for each root", (dead) => {
    const { heap, stack, cell } = listHeap({ nurseryBytes: undefined, maxHeapBytes: undefined });
    let scanned = 0;
    heap.onPause(({ kind }) => void (kind !== "slice" && (scanned += stack.depth)));
    for (let depth = 0; depth < 250_000; depth++) {
      stack.push(cell(0, depth));
      for (let i = 0; i < dead; i++) cell(0, i);
    }
    expect(scanned / 250_000).toBeLessThan(4);
  });

  it("comes back to the size of the cache when nothing survives any more", () => {
    const { heap, stack, cell, range } = listHeap({ nurseryBytes: undefined, maxHeapBytes: undefined });
    stack.frame(() => stack.push(range(1_500_000)));
    const large = heap.stats().nurseryBytes;
    const type = heap.defineType({ name: "Large", refs: 0, words: 500 });
    for (let i = 0; i < 300_000; i++) allocate(heap, type);
    expect([large, cell(0, 0) && heap.stats().nurseryBytes]).toEqual([8 * MiB, 512 * KiB]);
  });
});

describe.each(PACINGS.filter(({ sliceBytes }) => !sliceBytes))("in idle time, with %j,", (pacing) => {
  it.each([1, 2, 5, 20])("a loop of collectSome frees what was let go after %i steps of an earlier one", (steps) => {
    const { heap, range } = listHeap(pacing);
    const head = heap.defineGlobal();
    head.set(range(20_000));
    for (let i = 0; i < steps; i++) heap.collectSome(4 * KiB);
    head.set(0);
    while (heap.collectSome());
    expect(heap.stats().liveObjects).toBe(0);
  });

  it("a loop of releaseSome ends with nothing pending", () => {
    const { heap, range } = listHeap(pacing);
    const handles = [range(10), range(10)].map((list) => heap.handles.create(list));
    for (const handle of handles) {
      heap.collect();
      heap.handles.release(handle);
      while (heap.releaseSome());
      expect(heap.stats().releasePending).toBe(false);
    }
  });
});

describe("a heap that is nearly full", () => {
  const HEAP = sized(4, 8) * MiB;
  const OPTIONS = { maxHeapBytes: HEAP, sliceBytes: 8 * KiB };
  const MOST_STEPS = 10 * OPTIONS.sliceBytes;

  it("has short pauses until the last attempt, and again when its data is dropped", () => {
    const { stack, pauses, chain, make } = countingHeap(OPTIONS);
    stack.push(0);
    expect(() => {
      for (;;) stack.set(0, make(stack.get(0), 8));
    }).toThrow(HeapExhaustedError);
    stack.set(0, 0);
    chain(0.75 * HEAP, 16);
    expect(mostSteps(pauses)).toBeLessThan(MOST_STEPS);
  });

  it("hurries through garbage that frees no page until most of it has gone", () => {
    const { heap, stack, pauses, make, chain } = countingHeap(OPTIONS);
    // Sixteen lists that share every page, of which one is freed after the other.
    for (let i = 0; i < 16; i++) stack.push(0);
    for (let i = 0; i < (0.85 * HEAP) / 64; i++) stack.set(i % 16, make(stack.get(i % 16), 16));
    let all = 0;
    for (let i = 0; i < 16; i++) {
      const joint = make(all, 4, 2);
      heap.words[(joint >>> 2) + 2] = stack.get(i);
      stack.set(i, (all = joint));
    }
    heap.collect();
    stack.unwind(0);
    pauses.length = 0;
    stack.push(chain(HEAP / 2, 32));
    expect(mostSteps(pauses)).toBeLessThan(MOST_STEPS);
  });

  it("goes on replacing its data with short pauses", () => {
    const { heap, pauses, chain } = countingHeap(OPTIONS);
    const random = randomFrom(3);
    const held = Array.from({ length: (0.855 * HEAP) / (4 * KiB) }, () => heap.handles.create(chain(4 * KiB, 16)));
    for (let i = 0; i < 1.7 * held.length; i++) heap.handles.set(held[random(held.length)], chain(4 * KiB, 16));
    expect(heap.stats().maxLiveBytes).toBeGreaterThan(0.85 * HEAP);
    expect(mostSteps(pauses)).toBeLessThan(MOST_STEPS);
  });
});

it("gives the percentiles of its pauses", () => {
  const { heap, range, pauses } = flipped();
  range(300_000);
  const us = pauses.map(({ pauseMs }) => pauseMs * 1000).sort((a, b) => a - b);
  const { pauseUs, mutatorUtilization, maxPauseMs } = heap.stats();
  expect(pauseUs.p50 / us[Math.ceil(us.length / 2) - 1]).toSatisfy((ratio) => ratio >= 1 && ratio < 1.033);
  expect([pauseUs.max, mutatorUtilization < 1]).toEqual([maxPauseMs * 1000, true]);
  expect(createHeap().stats()).toMatchObject({ pauses: 0, pauseUs: { p999: 0 }, mutatorUtilization: 1 });
});
