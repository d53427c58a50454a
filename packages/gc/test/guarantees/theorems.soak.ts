import { expect, it } from "vitest";
import { GiB, MiB } from "../../../../tooling/test/heaps.js";
import { mostSteps, pausesBeside } from "./counting.js";

it("2: the worst pause does the same work at 10 MiB and at 1 GiB of live data", () => {
  const [small, large] = [10 * MiB, GiB].map((liveBytes) => mostSteps(pausesBeside(liveBytes, 4 * MiB)));
  expect(large / small).toBeCloseTo(1, 1);
});
