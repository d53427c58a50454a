import { Space, tryAllocate } from "@catalpa/alloc";
import { describe, expect, it } from "vitest";
import { DeadQueue, budgetedRelease, eagerRelease } from "../src/index.js";

describe.each(["wasm", "ts"])("the %s dead queue", (engine) => {
  /** A held list of `length` old cells of 12 bytes, which all refer to one more held cell. */
  function setUp(length) {
    const space = new Space({ maxHeapBytes: 2 ** 26 });
    const type = space.types.define({ name: "Cell", refs: 2, words: 0 });
    const oldCell = (...children) => {
      space.refill(type);
      const ref = tryAllocate(space.words, type);
      space.words.set(children, (ref >>> 2) + 1);
      space.promote(ref);
      for (const child of children) if (child !== 0) space.counts.increment(child);
      return ref;
    };
    const shared = oldCell(0, 0);
    let list = 0;
    for (let i = 0; i < length; i++) list = oldCell(list, shared);
    for (const ref of [shared, list]) space.counts.increment(ref);
    space.accounts.settle();
    space.nursery.reset();
    return { space, shared, list, queue: new DeadQueue(space, engine) };
  }

  it("frees within its budget, stops at what is still held, and returns empty pages", () => {
    const { space, shared, list, queue } = setUp(150_000);
    queue.drop(list);
    expect([queue.isEmpty, space.objectAt(list), queue.release(0)]).toEqual([false, 0, 0]);
    expect(queue.release(1190)).toBe(1200);
    expect(space.counts.of(shared)).toBe(149_901);
    expect(queue.release(Infinity)).toBe(149_900 * 12);
    expect([queue.isEmpty, space.counts.of(shared), space.accounts.oldPages]).toEqual([true, 1, 1]);
  });

  it("frees 1.5 × the allocation when budgeted, and everything when eager", () => {
    const { space, list, queue } = setUp(10_000);
    queue.drop(list);
    budgetedRelease.release(queue, { allocatedBytes: 8000, survivedBytes: 0 });
    expect(space.accounts.oldObjects).toBe(9001);
    eagerRelease.release(queue, { allocatedBytes: 0, survivedBytes: 0 });
    expect(space.accounts.oldObjects).toBe(1);
  });

  it.each([-1, NaN, "1", undefined])("refuses a budget of %s", (budget) => {
    expect(() => setUp(1).queue.release(budget)).toThrow(/budgetBytes must be a number from 0 to Infinity/);
  });
});

it("under stress, refuses to drop what has no count", () => {
  const space = new Space({ maxHeapBytes: 2 ** 20, stress: true });
  const type = space.types.define({ name: "Box", refs: 0, words: 1 });
  space.refill(type);
  const [young, queue] = [tryAllocate(space.words, type), new DeadQueue(space)];
  expect(() => queue.drop(young)).toThrow(/has no count/);
  expect(() => queue.drop(0)).toThrow(/is null/);
  expect([space.counts.of(young), queue.isEmpty]).toEqual([0, true]);
});
