import { loadGuest } from "@catalpa/wasm";
import { prepareGuest } from "@catalpa/wasm/prepare";
import { expect, it } from "vitest";
import { FUZZING, randomFrom } from "../../../tooling/test/fuzz.js";
import { sized } from "../../../tooling/test/sizes.js";
import { compile } from "./compile.js";
import { randomProgram } from "./random-program.js";

const LEVELS = ["-O0", "-O1", "-O2 -msimd128 -mtail-call", "-O3", "-Os -msimd128", "-Oz"];

it.each(LEVELS)(
  "random programs at %s give under stress what they give with no collection",
  { timeout: FUZZING.scale * 120_000 },
  async (flags) => {
    const random = randomFrom(FUZZING.seed + LEVELS.indexOf(flags));
    for (let round = 0; round < Math.ceil(FUZZING.scale / 20); round++) {
      const module = prepareGuest(
        await compile(
          "random.c",
          ["-Wno-unused", ...flags.split(" ")],
          randomProgram(random, sized(9, 14), flags !== "-O0"),
        ),
      );
      using calm = await loadGuest(module);
      using stressed = await loadGuest(module, { heap: { stress: 1, maxHeapBytes: 2 ** 22 } });
      expect([stressed.call("run", round), 0]).toEqual([calm.call("run", round), calm.heap.stats().collections]);
    }
  },
);
