import { createHeap } from "@catalpa/gc";
import { it } from "vitest";
import { KiB, MiB, randomFrom } from "../../../tooling/test/heaps.js";
import { STORES, runStoreModel } from "./store-model.js";

it.each(Object.keys(STORES))("a store of %s matches its model under random options", (kind) => {
  for (let seed = 1; seed <= 30; seed++) {
    const random = randomFrom(seed);
    const pick = (...choices) => choices[random(choices.length)];
    using heap = createHeap({
      roots: pick("precise", "conservative"),
      pageBytes: 2 * KiB,
      nurseryBytes: 64 * KiB,
      maxHeapBytes: 32 * MiB,
      stress: pick(3, 20, 60, 300),
      verify: seed % 3 === 0,
      ...pick({ pacing: "none" }, { sliceBytes: 64 }, { sliceBytes: KiB }, {}),
      ...pick({}, { backing: "shared" }, { backing: "resizable" }, { rc: "background" }, { rc: "eager" }),
    });
    runStoreModel(heap, seed, 1500, pick(100, 600), kind);
  }
});
