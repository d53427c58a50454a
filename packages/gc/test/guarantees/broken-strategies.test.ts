// Strategies that somebody might well write, and that work on small programs. `conform` must find each, and pass the sound ones.

import { createHeap, raw } from "@catalpa/gc";
import { conform } from "@catalpa/gc/conform";
import { budgetedRelease } from "@catalpa/rc";
import { expect, it } from "vitest";
import { OWN_STRATEGIES, fifoQueue, stackQueue } from "../own-queues.js";

const wordsOf = (roots) => Array.from({ length: roots.length }, (_, i) => roots.at(i));
/** A strategy that takes some of the words for ambiguous roots. `choose` also gets what it was given the last time. */
function taking(choose) {
  let last = [];
  const scan = (roots) => {
    const words = wordsOf(roots);
    for (const word of choose(words, last)) roots.addAmbiguous(word);
    last = words;
  };
  return { roots: { name: "trial", scan } };
}

/** A queue that defers its decrements in a store of some kind, which has `push`, `pop` and `all`. */
function keeping(createStore) {
  const createQueue = (old) => {
    const owed = createStore(old);
    const drop = (ref) => void owed.push(ref);
    return {
      get isEmpty() {
        return owed.isEmpty();
      },
      drop,
      release(budgetBytes) {
        while (budgetBytes > 0 && !owed.isEmpty()) {
          const ref = owed.pop();
          const isDead = old.decrement(ref);
          if (isDead) old.forEachChild(ref, drop);
          budgetBytes -= isDead ? old.free(ref) : 4;
        }
      },
      forEachWaiting: (visit) => owed.all().forEach((ref) => visit(ref)),
    };
  };
  return { rc: { ...budgetedRelease, createQueue } };
}
const inArray = (push, refs = []) => ({
  push: (ref) => push(refs, ref),
  pop: () => refs.pop(),
  isEmpty: () => refs.length === 0,
  all: () => refs,
});
/** Merges the decrements of one object in a counter of so many bits. */
const merging = (bits) =>
  keeping((_, counts = new Map(), order = []) => ({
    push(ref) {
      if (!counts.has(ref)) order.push(ref);
      counts.set(ref, ((counts.get(ref) ?? 0) % (2 ** bits - 1)) + 1);
    },
    pop(ref = order.at(-1)) {
      if (counts.set(ref, counts.get(ref) - 1).get(ref) === 0) counts.delete(order.pop());
      return ref;
    },
    isEmpty: () => order.length === 0,
    all: () => [...counts].flatMap(([ref, count]) => Array(count).fill(ref)),
  }));
const changing = (change, queue = stackQueue) => ({
  rc: { ...budgetedRelease, createQueue: (old) => queue({ ...old, ...change(old) }) },
});

const BROKEN = {
  "takes only aligned words": taking((words) => words.filter((word) => word % 4 === 0)),
  "takes odd words for integers": taking((words) => words.filter((word) => word % 2 === 0)),
  "takes only words that could start a slot": taking((words) =>
    words.filter((word) => word % 8 === 0 || word % 4 !== 0),
  ),
  "takes only positive words": taking((words) => words.filter((word) => word > 0)),
  "clears the top bit": taking((words) => words.map((word) => word & 0x7fffffff)),
  "reads the first 1,024 words": taking((words) => words.slice(0, 1024)),
  "reads the last 4,096 words": taking((words) => words.slice(-4096)),
  "counts words in 16 bits": taking((words) => words.slice(0, words.length & 0xffff)),
  "stops at a long run of nulls": taking((words) =>
    words.filter((_, i) => i < 100 || words.slice(i - 90, i).some(Boolean)),
  ),
  "trusts frames far below the top": taking((words, last) =>
    words.map((word, i) => (i < Math.min(words.length, last.length) - 500 ? last[i] : word)),
  ),
  "skips a deep stack that is as deep as before": taking((words, last) =>
    words.length > 100 && words.length === last.length ? last : words,
  ),
  "keeps what it has ever seen": ((seen) => taking((words) => (words.forEach((word) => seen.add(word)), seen)))(
    new Set(),
  ),
  "merges decrements in a byte": merging(8),
  "merges decrements in 16 bits": merging(16),
  "keeps its decrements in a set": keeping(() => inArray((refs, ref) => refs.at(-1) === ref || refs.push(ref))),
  "has room for 4,096 decrements": keeping(() => inArray((refs, ref) => refs.length < 4096 && refs.push(ref))),
  "passes over negative references": keeping(() => inArray((refs, ref) => ref > 0 && refs.push(ref))),
  "packs a reference into 29 bits": keeping(() => inArray((refs, ref) => refs.push(((ref >>> 2) & 0x1fffffff) << 2))),
  "overwrites the oldest when its ring is full": keeping(() =>
    inArray((refs, ref) => (refs.length < 8192 ? refs.push(ref) : (refs[0] = ref))),
  ),
  "reads at most 255 children": changing((old) => ({
    forEachChild: (ref, visit, count = 0) => old.forEachChild(ref, (child) => count++ < 255 && visit(child)),
  })),
  "visits a repeated child once": changing((old) => ({
    forEachChild: (ref, visit, seen = new Set()) =>
      old.forEachChild(ref, (child) => seen.has(child) || (seen.add(child), visit(child))),
  })),
  "takes a large count for a constant's": changing(
    (old, run = 0, last = 0) => ({
      decrement: (ref) => ([run, last] = [ref === last ? run + 1 : 0, ref])[0] < 2000 && old.decrement(ref),
    }),
    fifoQueue,
  ),
  "frees only below 2 GiB": changing((old) => ({ free: (ref) => (ref > 0 ? old.free(ref) : 8) })),
  "recurses along a list": {
    rc: {
      ...budgetedRelease,
      createQueue(old, dead = []) {
        const free = (ref) => (old.forEachChild(ref, (child) => old.decrement(child) && free(child)), old.free(ref));
        return {
          get isEmpty() {
            return dead.length === 0;
          },
          drop: (ref) => void (old.decrement(ref) && dead.push(ref)),
          release: () => void free(dead.pop()),
          forEachWaiting: (visit) => dead.forEach((ref) => visit(ref)),
        };
      },
    },
  },
};

it.each(Object.keys(BROKEN))("a strategy that %s is found to be wrong", (name) => {
  const { conforms, checks } = conform(BROKEN[name]);
  expect([conforms, checks.slice(0, 2).some(({ failure }) => failure?.problem)]).toEqual([false, true]);
});

const SOUND = {
  "scans from the top, twice, and adds junk": taking((words) => [...words.toReversed(), ...words, 1, -1]),
  "gives its words unsigned, each once": taking((words) => new Set(words.map((word) => word >>> 0))),
  "has stack maps, and takes the rest for ambiguous": {
    roots: {
      name: "maps",
      hasStackMaps: true,
      scan: (roots) => wordsOf(roots).forEach((word) => word % 4 === 0 && roots.addAmbiguous(word)),
    },
  },
  "merges decrements without a limit": merging(50),
  "passes its drops on late": { rc: OWN_STRATEGIES[2] },
};

it.each(Object.keys(SOUND))("a strategy that %s conforms", (name) => {
  expect(conform(SOUND[name]).checks.filter(({ status }) => status !== "holds")).toEqual([]);
});

it("the verifier reports a root that points into an object, unless the strategy has stack maps", () => {
  const collect = (roots) => {
    const heap = createHeap({ roots, verify: true });
    heap.stack.push(
      raw
        .record("Box", [raw.i32("value")])
        .on(heap)
        .create(42) + 5,
    );
    return () => heap.collect();
  };
  expect(collect(BROKEN["takes only aligned words"].roots)).toThrow("was not taken as a root");
  expect(collect(SOUND["has stack maps, and takes the rest for ambiguous"].roots)).not.toThrow();
});
