// What else a process may have done before a workload runs. V8 specializes code to what it has seen so far.

import { type Heap, NULL, bool, createHeap, f64, i32, raw, record, text, u32 } from "@catalpa/gc";
import { type Workload, db, messageWindow, nbody } from "@catalpa/workloads";

const TYPES = 300;
const USES_PER_TYPE = 300;
const SMALL_SIZE = 5000;

/** Declares and uses hundreds of raw records, and as many typed ones in stores. */
function manyTypes(heap: Heap): void {
  for (let n = 0; n < TYPES; n++) {
    const words = Array.from({ length: 1 + (n % 12) }, (_, i) => raw.i32(`word${i}`));
    const { create, get } = raw.record(`Raw${n}`, [raw.nullable("next"), ...words]).on(heap);
    using rows = heap.store(n % 2 === 0 ? text : i32, record({ [`a${n}`]: [i32, u32, f64][n % 3], b: bool, c: text }));
    for (let i = 0; i < USES_PER_TYPE; i++) {
      get.next(create(NULL, ...words.map(() => i)));
      const key = n % 2 === 0 ? `key-${i}` : i;
      rows.set(key, { [`a${n}`]: i, b: true, c: "c" } as never).get(key);
    }
  }
}

/** Runs other programs, each on a heap of its own. */
function otherHeaps(): void {
  for (const workload of [nbody, db, messageWindow]) workload.run(createHeap(), { size: SMALL_SIZE });
}

/** Runs the same program on another heap, so that V8 sees two instances of each of its closures. */
function twinHeap(_heap: Heap, workload: Workload): void {
  workload.run(createHeap(), { size: workload.size.min });
}

export const EARLIER_WORK: Readonly<Record<string, (heap: Heap, workload: Workload) => void>> = {
  types: manyTypes,
  heaps: otherHeaps,
  twin: twinHeap,
};
