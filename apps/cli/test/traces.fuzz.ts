import { CheckError, TraceError } from "@catalpa/bench";
import { expect, it } from "vitest";
import { FUZZING, mutate, randomFrom } from "../../../tooling/test/fuzz.js";
import { SMALL, replay, smallHeap } from "./replaying.js";
import { textOf } from "./trace-model.js";

const PIECES = ["", ",", "[", "]", '"', "\n", "-", "9", "null", "1e99", ".5", "\0", "\xff", "\\", "{}", "\r", "0"];

it("gives a result or a clear error for a changed trace", async () => {
  const random = randomFrom(FUZZING.seed);
  const failed = await replay(smallHeap(), textOf([...SMALL, ["check", 70, "00000000"]])).catch((error) => error);
  const whole = textOf([...SMALL, ["check", 70, /hash (\w+)/.exec(failed.message)[1]]]);
  const original = Buffer.from(whole).toString("latin1");
  const endings = new Set();
  let heap;
  for (let round = 0; round < 1000 * FUZZING.scale; round++) {
    if (round % 500 === 0) heap = smallHeap({ stress: 1 });
    const bytes = Buffer.from(mutate(random, original, PIECES), "latin1");
    const ended = await replay(heap, bytes, 1 + random(300)).catch((error) => error);
    if (ended instanceof Error) expect(ended.message).toMatch(/^t\.jsonl, line \d+: \P{Cc}+\.$/u);
    endings.add(ended.constructor);
    heap.verify();
  }
  expect(endings).toEqual(new Set([Object, TraceError, CheckError]));
});
