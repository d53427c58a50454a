import { Space, tryAllocate } from "@catalpa/alloc";
import { expect, it, vi } from "vitest";
import { DeadQueue, ReleaseWorker } from "../src/index.js";

it("frees its budget for a collector of one's own, and refuses what would leak", async () => {
  const space = new Space({ backing: "shared", maxHeapBytes: 2 ** 22 });
  const queue = new DeadQueue(space);
  expect(() => new ReleaseWorker(space, { ...queue })).toThrow(/only a DeadQueue/);
  const worker = new ReleaseWorker(space, queue);
  const type = space.types.define({ name: "Box", refs: 0, words: 1 });
  const boxes = Array.from({ length: 100 }, () => (space.refill(type), tryAllocate(space.words, type)));
  for (const box of boxes) void (space.promote(box) && space.counts.increment(box));
  space.accounts.settle();
  space.nursery.reset();
  boxes.forEach(queue.drop);

  expect(() => worker.grant(NaN)).toThrow(/budgetBytes/);
  worker.grant(0);
  expect([worker.needsRecall, worker.hasFinished]).toEqual([false, true]);
  worker.grant(80);
  expect(() => worker.grant(80)).toThrow(/Recall it first/);
  await vi.waitUntil(() => worker.hasFinished, { timeout: 60_000 });
  expect([worker.recall(), space.accounts.oldObjects]).toEqual([80, 90]);
  await worker.close();
  worker.grant(80);
  expect([worker.state, worker.needsRecall]).toEqual(["closed", false]);
});
