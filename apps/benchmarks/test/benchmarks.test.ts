import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { sized } from "../../../tooling/test/sizes.js";

const main = fileURLToPath(new URL("../dist/main.js", import.meta.url));

it("runs its comparisons, and every peer of them", () => {
  const names = sized(["binary-trees", "scan", "handles"], []);
  const output = execFileSync(process.execPath, [main, ...names, "--quick", "--rounds", "1"], { encoding: "utf8" });
  expect(output).toMatch(/binary-trees at depth 12.*\n.*V8 objects[^]*whole rows[^]*1000 handles/);
  if (names.length === 0)
    expect(output).toMatch(/Immutable.js.*Map.*lmdb-js.*sorted-btree[^]*a tenth[^]*events a second/);
  expect(output).not.toMatch(/^(?!JVM).* failed: /m);
});
