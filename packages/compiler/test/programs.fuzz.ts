import { CompileError } from "@catalpa/compiler";
import { expect, test } from "vitest";
import { FUZZING, randomFrom } from "../../../tooling/test/fuzz.js";
import { randomProgram, randomSharing } from "./random-programs.js";
import { printedOnNode, runCompiled, written } from "./running.js";

/** Compiling a program takes seconds, so the soak runs this fuzzer for a quarter as long as the others. */
const SCALE = Math.ceil(FUZZING.scale / 4);
const seeds = (count) => Array.from({ length: count }, (_, i) => FUZZING.seed + 7919 * i);

test.each(seeds(2 * SCALE))("random program %i prints what it prints on Node", async (seed) => {
  const source = randomProgram(randomFrom(seed), 8);
  expect(await runCompiled(written(source), 211), source).toEqual({
    stdout: printedOnNode(source),
    stderr: "",
    status: 0,
  });
});

test("a program that writes to what it shares is refused, or prints what it prints on Node", async () => {
  const outcomes = new Set();
  for (const seed of seeds(10 * SCALE)) {
    const source = randomSharing(randomFrom(seed));
    const result = await runCompiled(written(source), 3).catch((error) =>
      error instanceof CompileError ? undefined : Promise.reject(error),
    );
    if (result) expect(result.stdout, source).toBe(printedOnNode(source));
    outcomes.add(result ? "compiled" : "refused");
  }
  expect(outcomes.size).toBe(2);
});
