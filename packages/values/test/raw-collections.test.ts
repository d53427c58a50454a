import { InvalidReferenceError, NULL, createHeap, raw } from "@catalpa/gc";
import fc from "fast-check";
import { expect, it } from "vitest";
import { expectLive } from "../../../tooling/test/heaps.js";

const steps = fc.sample(fc.tuple(fc.nat(9), fc.nat(), fc.nat(300), fc.string({ unit: "binary", maxLength: 40 })), {
  seed: 5,
  numRuns: 1500,
});

function setUp() {
  const heap = createHeap({ stress: 3, roots: "precise", maxHeapBytes: 2 ** 23 });
  const all = raw.collections(heap);
  const slot = heap.defineGlobal<any>();
  const read = (list) =>
    Array.from({ length: all.lists.length(list) }, (_, i) => all.texts.read(all.lists.get(list, i)));
  return { heap, slot, read, ...all };
}

it("raw lists and texts agree with arrays and strings", () => {
  const { heap, slot, read, lists, texts } = setUp();
  const model = Array.from({ length: 300 }, (_, i) => String(i));
  slot.set(lists.build(300, (i) => texts.from(model[i])));
  for (const [kind, pick, , string] of steps) {
    const at = pick % model.length;
    if (kind < 3) {
      slot.set(lists.splice(slot.get(), at, 1));
      model.splice(at, 1);
    } else {
      const own = texts.from(string);
      slot.set(lists.splice(slot.get(), at, kind % 2, texts.concat(lists.get(slot.get(), at), own)));
      model.splice(at, kind % 2, model[at] + string);
    }
  }
  expect([read(slot.get()), heap.stack.depth]).toEqual([model, 0]);
  heap.verify();
});

it.each(["intMaps", "textMaps"])("raw %s agree with a Map", (name) => {
  const { heap, slot, read, texts, ...all } = setUp();
  const maps = all[name];
  const keyOf = (key) => (name === "intMaps" ? key - 100 : texts.from(String(key).padStart(6)));
  const model = new Map();
  slot.set(maps.empty());
  for (const [kind, , key, string] of steps) {
    heap.stack.frame(() => {
      const value = texts.from(string);
      heap.stack.push(value);
      slot.set(kind < 4 ? maps.remove(slot.get(), keyOf(key)) : maps.set(slot.get(), keyOf(key), value));
    });
    void (kind < 4 ? model.delete(key) : model.set(key, string));
    const found = maps.get(slot.get(), keyOf(key ^ 1));
    expect([found === NULL ? undefined : texts.read(found), maps.size(slot.get())]).toEqual([
      model.get(key ^ 1),
      model.size,
    ]);
  }
  expect(read(maps.values(slot.get()))).toEqual([...model].sort(([a], [b]) => a - b).map(([, string]) => string));
  heap.verify();
});

it("refuses a wrong index, key or reference, and leaves the stack as it was", () => {
  const { heap, slot, lists, texts, intMaps } = setUp();
  slot.set(lists.build(2, () => texts.from("")));
  for (const index of [-1, 2, 0.5, NaN])
    expect(() => lists.get(slot.get(), index)).toThrow(/index must be .* from 0 to 1/);
  expect(() => lists.splice(slot.get(), 1, 2)).toThrow(/number deleted/);
  expect(() => lists.build(40, (i) => (i < 30 ? slot.get() : 12345))).toThrow(InvalidReferenceError);
  expect(() => intMaps.get(intMaps.empty(), 0.5)).toThrow(/key must be a whole number/);
  expect(heap.stack.depth).toBe(0);
});

it("the page map gives each page's size class and utilization", () => {
  const heap = createHeap({ pageBytes: 2048 });
  const { create } = raw.record("Link", [raw.nullable("next"), raw.f64("value")]).on(heap);
  let list: any = NULL;
  for (let i = 0; i < 1000; i++) list = create(list, i);
  heap.handles.create(list);
  heap.collect();
  const { slotBytes, utilization } = heap.pageMap();
  expect([new Set(slotBytes), utilization.reduce((sum, share) => sum + share * 128, 0)]).toEqual([
    new Set([0, 16]),
    1000,
  ]);
});

it.each([0, 1, 510, 511, 2041, 260_101])("a raw array of %i references or bytes reads back, and is freed", (length) => {
  const heap = createHeap(
    length < 1000 ? { stress: 5, verify: true, maxHeapBytes: 2 ** 22 } : { nurseryBytes: 2 ** 16 },
  );
  const arrays = raw.arrays(heap);
  const { create, get } = raw.record("Box", [raw.i32("value")]).on(heap);
  const bytes = Uint8Array.from({ length }, (_, i) => i * 7);
  const [boxes, text] = [() => arrays.build(length, (i) => (i % 9 ? create(i) : 0)), () => arrays.fromBytes(bytes)].map(
    (make) => heap.handles.create(make()),
  );
  heap.compact();
  const [ofBoxes, ofBytes] = [boxes, text].map((handle) => heap.handles.get(handle));
  const isRight = (byte, i) =>
    arrays.get(ofBytes, i) === byte && (i % 9 ? get.value(arrays.get(ofBoxes, i)) === i : !arrays.get(ofBoxes, i));
  expect([arrays.length(ofBoxes), bytes.every(isRight), Buffer.compare(arrays.toBytes(ofBytes), bytes)]).toEqual([
    length,
    true,
    0,
  ]);
  expect(() => arrays.get(ofBoxes, length)).toThrow(RangeError);
  expect(Buffer.compare(arrays.toBytes(arrays.allocate(length, "bytes")), Buffer.alloc(length))).toBe(0);
  expect(arrays.length(arrays.allocate(length, "refs"))).toBe(length);
  expect(() => arrays.allocate(length, true)).toThrow(/kind must be "bytes" or "refs"/);
  expect(() => arrays.build(-1, () => 0)).toThrow(RangeError);
  [boxes, text].forEach((handle) => heap.handles.release(handle));
  expectLive(heap, 0);
});
