// A heap whose collector's work is counted: each read or write of linear memory during a pause is one step.

import { createHeap } from "@catalpa/gc";
import { Gc, State } from "@catalpa/gc/layout";
import { conservativeRoots } from "@catalpa/roots";
import { vi } from "vitest";
import { watchReachable } from "./reachable.js";

/**
 * With `knowsLive`, each collection is told the bytes that were reachable at its flip. `atFlip` is run as the collector's own work.
 */
export function countingHeap({ knowsLive = false, atFlip = undefined, ...options }) {
  const meter = { steps: 0, touched: undefined };
  let [stateWord, stepsAtStart] = [-1, 0];
  const note = (index) => {
    meter.steps++;
    meter.touched?.add(index);
  };
  // V8 checks each trap's result against the target, which is quickest for an empty one.
  const watch = (words) =>
    new Proxy(Object.create(null), {
      get(_, key: any) {
        const index = +key;
        if (index >= 0) return (note(index), words[index]);
        if (key === "fill") return (word, from, to) => ((meter.steps += to - from), words.fill(word, from, to));
        if (key === "copyWithin")
          return (at, from, to) => ((meter.steps += 2 * (to - from)), words.copyWithin(at, from, to));
        return words[key];
      },
      set(_, key: any, word) {
        if (+key === stateWord && word === State.Paused) stepsAtStart = meter.steps;
        return (note(+key), (words[+key] = word), true);
      },
    });
  const construct = (Real, parts) =>
    parts[0] instanceof ArrayBuffer && parts.length === 1 ? watch(new Real(...parts)) : new Real(...parts);
  vi.stubGlobal("Int32Array", new Proxy(Int32Array, { construct }));
  const reachableAtFlips = [];
  const scan = (roots) => {
    const { steps } = meter;
    reachableAtFlips.push(reachableBytes?.());
    meter.steps = steps;
    atFlip?.(heap);
    conservativeRoots.scan(roots);
  };
  const heap = createHeap({ ...options, roots: { name: "watched", scan }, engine: "ts", backing: "wasm" });
  vi.unstubAllGlobals();

  const [pauses, collections] = [[], []];
  stateWord = (heap.hosting.collector().address >>> 2) + Gc.State;
  heap.onPause(({ kind, collection }) => {
    const allocatedBytes = collection?.allocatedBytes ?? 0;
    pauses.push({ kind, allocatedBytes, steps: meter.steps - stepsAtStart, depth: heap.stack.depth });
  });
  heap.onCollection((event) => {
    if (event.cause !== "releaseSome") collections.push({ ...event, reachableBytes: reachableAtFlips.shift() });
  });

  // The program's own work goes uncounted, and quickly.
  const words = new Int32Array(heap.memory.buffer);
  const reachableBytes = knowsLive ? watchReachable(heap, words) : undefined;
  const types = new Map();
  /** An object of `size` words, whose first `refs` fields all refer to `child`. */
  const make = (child, size, refs = 1) => {
    const key = size * 1000 + refs;
    if (!types.has(key)) types.set(key, heap.defineType({ name: "T", refs, words: size - 1 - refs }));
    const type = types.get(key);
    if (words[type.cursor + 1] - words[type.cursor] < type.slotBytes)
      heap.stack.frame(() => (heap.stack.push(child), heap.refill(type)));
    const ref = words[type.cursor];
    words[type.cursor] = ref + type.slotBytes;
    words[ref >>> 2] = type.header;
    words.fill(child, (ref >>> 2) + 1, (ref >>> 2) + 1 + refs);
    return ref as any;
  };
  const chain = (bytes, size, refs = 1, list = 0) => {
    for (let made = 0; made < bytes; made += size * 4) list = make(list, size, refs);
    return list as any;
  };
  const churn = (bytes, size = 4) => {
    for (let made = 0; made < bytes; made += size * 4) make(0, size);
  };
  return { heap, stack: heap.stack, words, meter, pauses, collections, make, chain, churn };
}

export const mostSteps = (pauses) => pauses.reduce((most, { steps }) => Math.max(most, steps), 0);
export const stepsPerByte = (pauses) =>
  pauses.reduce((sum, { steps }) => sum + steps, 0) /
  pauses.reduce((sum, { allocatedBytes }) => sum + allocatedBytes, 0);

/** The pauses of one piece of work beside so much live data: a chain that all survives, and then dies under a churn. */
export function pausesBeside(liveBytes, nurseryBytes, options = {}) {
  const { heap, stack, pauses, chain, churn } = countingHeap({ nurseryBytes, maxHeapBytes: 2 ** 31, ...options });
  stack.push(chain(liveBytes, 512));
  heap.collect();
  pauses.length = 0;
  stack.push(chain(4 * nurseryBytes, 4));
  stack.pop();
  churn(4 * nurseryBytes);
  return pauses;
}
