import { replayEvents, replayTrace, writeTrace } from "@catalpa/bench";
import { createHeap } from "@catalpa/gc";
import { conform } from "@catalpa/gc/conform";
import { budgetedRelease } from "@catalpa/rc";
import { describe, expect, it } from "vitest";
import { sized } from "../../../../tooling/test/heaps.js";
import { stackQueue } from "../own-queues.js";

const failing = ({ checks }) => checks.filter(({ status }) => status === "fails").map(({ name }) => name);
const withQueue = (change) => ({
  ...budgetedRelease,
  createQueue(old) {
    const queue = stackQueue(old);
    return Object.assign(Object.create(queue), change(old, queue));
  },
});

it.each([{}, { rc: "background" }, { roots: "precise", engine: "ts" }])("%j conforms", (options) => {
  const { conforms, checks } = conform(options);
  expect([conforms, checks.map(({ status }) => status)]).toEqual([true, Array(7).fill("holds")]);
});

it("refuses what no heap would take", () => {
  expect(() => conform({ rc: "lazy" })).toThrow(/rc must be/);
  expect(() => conform({ stress: 1 })).toThrow(/stress/);
});

describe("a theorem fails for a strategy that", () => {
  it.each([
    ["never frees", { name: "never", release: () => undefined }, ["effective-collections", "constant-overhead"]],
    [
      "frees all now and then",
      {
        name: "now and then",
        calls: 0,
        release(queue, cycle) {
          if (++this.calls % 25 === 0) queue.release(Infinity);
          else budgetedRelease.release(queue, cycle);
        },
      },
      ["bounded-pauses"],
    ],
    [
      "reads the whole of what it is given",
      withQueue((old, queue) => ({
        drops: 0,
        drop(ref) {
          const seen = new Set(this.drops++ < sized(8, Infinity) ? [ref] : []);
          for (const one of seen) old.forEachChild(one, (child) => seen.add(child));
          queue.drop(ref);
        },
      })),
      ["fringe"],
    ],
    [
      "reads large objects again and again",
      {
        ...budgetedRelease,
        readsLeft: sized(6000, Infinity),
        createQueue(old, lastBytes = 0) {
          return stackQueue({
            ...old,
            free: (ref) => {
              const reads = lastBytes >= 512 && this.readsLeft-- > 0 ? 1200 : 0;
              for (let i = 0; i < reads; i++) old.forEachChild(ref, () => undefined);
              return (lastBytes = old.free(ref));
            },
          });
        },
      },
      ["fixed-work", "bounded-pauses"],
    ],
  ])("%s, with a small trace", (_, rc, names) => {
    const result = conform({ rc });
    expect(failing(result)).toEqual(names);
    for (const { failure } of result.checks) expect(failure?.events.length ?? 0).toBeLessThan(200);
  });
});

it("the small trace of an unbounded pause shows it beside the default strategy", () => {
  const { events, options, problem } = conform({ rc: "eager" }).checks.find(({ failure }) => failure).failure;
  const [eager, budgeted] = ["eager", "budgeted"].map((rc) => {
    using heap = createHeap({ ...options, rc });
    let most = 0;
    heap.onCollection(({ releasedBytes }) => void (most = Math.max(most, releasedBytes)));
    replayEvents(heap, events);
    return most;
  });
  expect(problem).toMatch(/limit is 8 nurseries of 64.0 KiB.*limit is 8 nurseries of 1.00 KiB/);
  expect([events.length < 100, eager > 8 * 1024, budgeted <= 8 * 1024]).toEqual([true, true, true]);
});

describe("gives a short trace, which fails again in a replay, for", () => {
  it.each([
    [
      "a queue that loses a drop",
      { rc: withQueue((_, queue) => ({ drop: (ref) => ref % 3 && queue.drop(ref) })) },
      "verifier",
    ],
    [
      "a queue that drops twice",
      { rc: withQueue((_, queue) => ({ drop: (ref) => [ref, ref].forEach(queue.drop) })) },
      "verifier",
    ],
    ["a queue that never gets on", { rc: withQueue(() => ({ release: () => undefined })) }, "model"],
    [
      "roots that miss a word",
      {
        roots: {
          name: "short",
          hasStackMaps: true,
          scan(roots) {
            for (let i = 0; i < roots.length - 1; i++) roots.addExact(roots.at(i));
          },
        },
      },
      "verifier",
    ],
  ])("%s", async (_, strategies, name) => {
    const { conforms, checks } = conform(strategies);
    const { events, options, problem } = checks.find((check) => check.name === name).failure;
    expect([conforms, checks.at(-1).status]).toEqual([false, "skipped"]);
    expect(events.length).toBeLessThan(25);
    const roots = strategies.roots && { ...strategies.roots, hasStackMaps: false };
    const trace = { name: "The trace", bytes: [...writeTrace(events)].map((text) => Buffer.from(text)) };
    const heap = createHeap({ ...strategies, roots, ...options, maxHeapBytes: 2 ** 26 });
    await expect(replayTrace(heap, trace, { collector: "" })).rejects.toThrow(problem);
  });
});

it("finds a leak that only a long run has", () => {
  const createQueue = (old) => {
    let decrements = 0;
    return stackQueue({ ...old, decrement: (ref) => ++decrements !== 5000 && old.decrement(ref) });
  };
  expect(failing(conform({ rc: { ...budgetedRelease, createQueue } }))).toEqual(["verifier"]);
});

it.each([
  [
    (queue) => {
      while (!queue.isEmpty) queue.release(0);
    },
    /a loop that does not seem to end/,
  ],
  [(queue) => Promise.resolve().then(() => queue.release(1)), /release cannot be async/],
  [(_, cycle) => cycle.missing.bytes, /Cannot read .*conform\.test\.ts/],
])("names a slip in a strategy's code, case %#", (release, message) => {
  expect(conform({ rc: { name: "slip", release } }).checks[0].failure.problem).toMatch(message);
});
