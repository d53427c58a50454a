import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { GiB, KiB, MiB, show } from "../src/checks.js";
import { OptionError, Pages, UtilizationBins } from "../src/index.js";
import { List, PageState, Pool } from "../src/layout.js";

function takeAll(pages) {
  const taken = [];
  for (let page; (page = pages.pool.take(PageState.Old)) !== 0;) taken.push(page);
  return taken;
}

function fill({ table, memory }, page, word) {
  memory.words.fill(word, table.startOf(page) >>> 2, table.startOf(page + 1) >>> 2);
}

describe("Pages", () => {
  it.each([2, 4, 8, 16, 64])("keeps %i KiB pages and their table within the cap", (size) => {
    const pages = new Pages({ pageBytes: size * KiB, maxHeapBytes: 2 * MiB });
    const taken = takeAll(pages);
    expect(new Set(taken).size).toBe(taken.length);
    expect(taken.length * size * KiB).toBeGreaterThan(1.8 * MiB);
    expect(pages.peakHeapBytes).toBeLessThanOrEqual(2 * MiB);
  });

  it("reserves 4 GiB without using it, and ends no page at 4 GiB", () => {
    const { table, core, pool, heapBytes } = new Pages({ maxHeapBytes: 4 * GiB });
    expect(heapBytes).toBe(0);
    expect(core.heapPages * table.pageBytes).toBeGreaterThan(3.8 * GiB);
    expect((core.firstPage + pool.get(Pool.MaxPages)) * table.pageBytes).toBeLessThan(4 * GiB);
  });

  it("leaves the memory below baseAddress alone", () => {
    const pages = new Pages({ baseAddress: MiB, maxHeapBytes: MiB });
    pages.memory.words[pages.tables.fixed(1) >>> 2] = -1;
    for (const page of takeAll(pages)) fill(pages, page, -1);
    expect(pages.memory.words.subarray(0, MiB / 4).some((word) => word !== 0)).toBe(false);
  });

  it.each([
    [{ pageBytes: 3000 }, /pageBytes must be a power of two from 2 KiB to 64 KiB/],
    [{ pageBytes: KiB }, /pageBytes .* from 2 KiB to 64 KiB, but is 1 KiB/],
    [{ maxHeapBytes: 4 * GiB + 1 }, /maxHeapBytes .* from 256 KiB to 4 GiB/],
    [{ maxHeapBytes: "1" }, /but is "1"/],
    [{ backing: "disk" }, /backing must be "wasm" or "shared" or "resizable"/],
    [{ baseAddress: -4 }, /baseAddress/],
    [{ pagebytes: 1 }, /"pagebytes" is not an option/],
    [null, /options must be an object/],
  ])("refuses %j", (options, message) => {
    expect(() => new Pages(options)).toThrow(OptionError);
    expect(() => new Pages(options)).toThrow(message);
  });

  it("gives the empty end of a resizable memory back, down to the last page in use", () => {
    const pages = new Pages({ backing: "resizable", maxHeapBytes: 32 * MiB });
    const taken = takeAll(pages).sort((a, b) => a - b);
    const full = pages.memory.words.byteLength;
    const [kept] = taken.splice(100, 1);
    fill(pages, kept, 7);
    for (const page of taken) pages.pool.put(page);
    pages.pool.trim(0, Infinity);
    expect(full - pages.memory.words.byteLength).toBeGreaterThan(30 * MiB);
    expect(pages.pool.mappedPages).toBe(101);
    expect(pages.memory.words[pages.table.startOf(kept) >>> 2]).toBe(7);
    expect(takeAll(pages)).toHaveLength(taken.length);
  });
});

it("never gives a page of the pool to two holders, and loses none", () => {
  const steps = fc.array(fc.tuple(fc.constantFrom("lend", "take", "put", "keep", "recall"), fc.nat()), {
    size: "max",
    maxLength: 300,
  });
  const property = fc.property(steps, (steps) => {
    const { pool, core } = new Pages({ maxHeapBytes: 256 * KiB });
    pool.set(Pool.StandbyPages, 2);
    const held = { lent: [], taken: [] };
    for (const [step, pick] of steps) {
      const pull = (list) => list.splice(pick % list.length, 1)[0];
      if (step === "lend" && core.canLend()) held.lent.push(core.lendPage());
      if (step === "take" && core.canTake()) held.taken.push(pool.take(PageState.Old));
      if (step === "put" && held.taken.length > 0) pool.put(pull(held.taken));
      if (step === "keep" && held.lent.length > 0)
        core.keepPage(held.taken[held.taken.push(pull(held.lent)) - 1], PageState.Old);
      if (step === "recall") [held.lent] = [[], core.freezeLentPages(), core.thawGroups(1000)];
      expect(new Set([0, ...held.lent, ...held.taken]).size).toBe(1 + held.lent.length + held.taken.length);
      expect(held.lent.every((page) => core.isLent(page))).toBe(true);
      expect(held.lent.length + held.taken.length + pool.idlePages).toBe(pool.mappedPages);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

it("hands out the lowest idle page first", () => {
  const pages = new Pages({ maxHeapBytes: 32 * MiB });
  const taken = takeAll(pages);
  const returned = [3000, 7, 1100, 40, 41].map((index) => taken[index]);
  for (const page of returned) pages.pool.put(page);
  expect(takeAll(pages)).toEqual(returned.sort((a, b) => a - b));
});

describe.each([0, 2 * GiB - 17 * MiB, 3 * GiB])("a list of words above address %i", (baseAddress) => {
  const setUp = (maxHeapBytes) => {
    const pages = new Pages({ pageBytes: 2 * KiB, maxHeapBytes, baseAddress });
    return { pages, ...pages.core, list: pages.tables.fixed(List.Words) };
  };

  it("matches an array, and gives all its pages back", () => {
    const { pages, list, ensureWords, pushWord, shortenList, wordAt, lengthOf } = setUp(16 * MiB);
    const model = [];
    for (const length of [10, 257, 256, 5000, 300_000, 262_400, 700, 0]) {
      expect(ensureWords(list, length - model.length)).toBe(true);
      while (model.length < length) pushWord(list, model[model.push(-model.length - length) - 1]);
      shortenList(list, (model.length = length), 0);
      expect(lengthOf(list)).toBe(length);
      expect(model.every((word, index) => wordAt(list, index) === word)).toBe(true);
    }
    expect(pages.pool.idlePages).toBe(pages.pool.mappedPages);
  });

  it("grows in a full heap, until it says that it has no room", () => {
    const { pages, list, ensureWords } = setUp(MiB);
    takeAll(pages);
    expect([ensureWords(list, 50_000), ensureWords(list, 500_000)]).toEqual([true, false]);
  });
});

it("takes pages from the lowest 5% bin first, and files no full page", () => {
  const pages = new Pages();
  const bins = new UtilizationBins(pages, 2);
  const byUse = new Map([50, 4, 100, 99, 5, 70].map((used) => [used, pages.pool.take(PageState.Old)]));
  for (const [used, page] of byUse) bins.file(page, 1, used, 100);
  bins.file(byUse.get(70), 1, 10, 100);
  expect(bins.takeLowest(0)).toBe(0);
  expect(Array.from({ length: 6 }, () => bins.takeLowest(1))).toEqual([
    ...[4, 5, 70, 50, 99].map((used) => byUse.get(used)),
    0,
  ]);
});

it("shows text without its control characters", () => {
  expect(show("a\u001b[2J\u009b\u202e")).toBe('"a\\u001b[2J\\u{9b}\\u{202e}"');
});
