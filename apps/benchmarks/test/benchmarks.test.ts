import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";

it("runs every comparison", () => {
  const main = fileURLToPath(new URL("../dist/main.js", import.meta.url));
  const output = execFileSync(process.execPath, [main, "--quick", "--rounds", "1"], { encoding: "utf8" });
  expect(output).toMatch(
    /binary-trees at depth 12.*\n.*V8 objects[^]*Immutable.js.*Map.*lmdb-js.*sorted-btree[^]*a tenth[^]*1000 handles[^]*events a second/,
  );
});
