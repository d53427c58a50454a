import { createArena } from "@catalpa/roots";
import { expect, it } from "vitest";
import { chooseWorkload } from "../src/index.js";

it("runs a workload on any heap, at the size that was asked for or its default", async () => {
  const { title, resultFields, load, run, workload } = chooseWorkload("binary-trees", { size: 6 });
  expect([title, resultFields]).toEqual(["binary-trees, size 6", { size: 6 }]);
  expect(run(createArena(), await load())).toBe(workload.runPlain({ size: 6 }));
  expect(chooseWorkload("binary-trees").resultFields.size).toBe(workload.size.default);
  expect(chooseWorkload("none")).toBeUndefined();
});

it.each([
  ["server", { order: "zz" }, /order must be "isolated" or "shuffled"/],
  ["json", { size: 5, input: "a.json" }, /input cannot be given with --size/],
])("refuses %s with %j", (name, flags, message) => expect(() => chooseWorkload(name, flags)).toThrow(message));
