import { loadGuest } from "@catalpa/wasm";
import { linkGuest } from "@catalpa/wasm/link";
import { prepareGuest } from "@catalpa/wasm/prepare";
import { expect, it } from "vitest";
import { FUZZING, randomFrom } from "../../../tooling/test/fuzz.js";
import { sized } from "../../../tooling/test/sizes.js";
import { compile } from "./compile.js";
import { randomProgram } from "./random-program.js";

const LEVELS = ["-O0", "-O1", "-O2 -msimd128 -mtail-call", "-O3", "-Os -msimd128", "-Oz"];

const STRESS = { stress: 1, maxHeapBytes: 2 ** 22 };

/** `start` is given the imports, and returns a function that calls an export. */
async function hashesOf(start, seed) {
  const call = await start({ env: { visit: (end) => call("churn") + call("churn") + call("last", end) } });
  return [call("run", seed), call("last", call("result"))];
}

it.each(LEVELS)(
  "random programs at %s give under stress, hosted and linked, what they give with no collection",
  { timeout: FUZZING.scale * 120_000 },
  async (flags) => {
    const random = randomFrom(FUZZING.seed + LEVELS.indexOf(flags));
    for (let round = 0; round < Math.ceil(FUZZING.scale / 20); round++) {
      const module = prepareGuest(
        await compile(
          "random.cc",
          ["-Wno-unused", "-Wno-c99-designator", "-fwasm-exceptions", ...flags.split(" ")],
          randomProgram(random, sized(9, 14), flags !== "-O0"),
        ),
      );
      const guests = [];
      const hosted = (heap) => async (imports) => {
        const guest = await loadGuest(module, { heap, link: () => imports });
        return (guests.push(guest), guest.call.bind(guest));
      };
      const linked = async (imports) => {
        const { instance } = await WebAssembly.instantiate(await linkGuest(module, { heap: STRESS }), imports);
        return (name, ...values) => (instance.exports[name] as any)(...values);
      };
      const calm = await hashesOf(hosted({}), round);
      expect([await hashesOf(hosted(STRESS), round), await hashesOf(linked, round)]).toEqual([calm, calm]);
      expect(guests[0].heap.stats().collections).toBe(0);
      for (const { heap } of guests) heap.dispose();
    }
  },
);
