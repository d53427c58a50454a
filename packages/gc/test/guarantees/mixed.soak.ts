import { bytes, createHeap, i32, json, list, record, text } from "@catalpa/gc";
import { expect, it } from "vitest";
import { MiB, expectLive, randomFrom } from "../../../../tooling/test/heaps.js";

const MINUTES = 10;
const KEYS = 20_000;

it("ten minutes of mixed work end with flat memory and a valid heap", () => {
  const heap = createHeap({ nurseryBytes: MiB });
  const random = randomFrom(9);
  const rows = heap.store(i32, record({ note: text, blob: bytes, extra: json }));
  const [page, recent] = [heap.cell(text, ""), heap.cell(list(text), [])];
  const snapshots = [];
  /** The sizes drift through all the classes, again and again. */
  const play = (step) => {
    const size = random(20 + (Math.floor(step / 2000) % 600));
    const kind = random(1000);
    if (kind < 500)
      rows.set(random(KEYS), {
        note: "n".repeat(size),
        blob: new Uint8Array(random(99)),
        extra: { step, list: [size] },
      });
    else if (kind < 600) rows.delete(random(KEYS));
    else if (kind < 800)
      page.update((old) => old.splice(random(old.length + 1), 0, "é".repeat(size)).slice(-1_000_000));
    else if (kind < 999) recent.update((old) => old.push(rows.get(random(KEYS))?.note ?? "").slice(-5000));
    else if (snapshots.push(rows.snapshot()) > 5) snapshots.shift().release();
  };

  const peaks = [];
  for (let minute = 0, step = 0; minute < MINUTES; minute++) {
    for (const endMs = performance.now() + 60_000; performance.now() < endMs;) play(step++);
    heap.verify();
    peaks.push([heap.stats().peakHeapBytes, process.memoryUsage.rss()]);
  }
  for (const figure of [0, 1]) expect(peaks.at(-1)[figure] / peaks[2][figure]).toBeLessThan(1.1);
  for (const owner of [rows, page, recent, ...snapshots]) owner.release();
  expectLive(heap, 0);
});
