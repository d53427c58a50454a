import { expect, it } from "vitest";
import { endReleaseWorker, manyHeaps, modelWithWorker, readersAgainstChurn } from "./scenarios.js";

const seeds = (count) => Array.from({ length: count }, (_, i) => 100 + i);

it.each(seeds(6))("readers against a churning owner, seed %i", (seed) =>
  readersAgainstChurn(seed, 60, seed % 2 === 0 ? {} : { rc: "background", verify: seed % 3 === 0 }),
);

it("random graphs beside a running worker", async () => {
  for (const seed of seeds(200)) await modelWithWorker(seed, { stress: [0, 5, 90][seed % 3], verify: seed % 4 === 0 });
});

it("release workers ended at random moments", async () => {
  const endings = new Set();
  for (const seed of seeds(200)) endings.add(await endReleaseWorker(seed));
  expect(endings).toContain("alone");
});

it("five thousand heaps", () => manyHeaps(5000));
