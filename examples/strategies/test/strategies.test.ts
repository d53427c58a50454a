import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect, it } from "vitest";

const [RC, ROOTS, MAIN] = ["merged-rc", "stack-maps", "main"].map((name) =>
  resolve(`examples/strategies/dist/${name}.js`),
);
const CLI = resolve("apps/cli/dist/main.js");
const cwd = mkdtempSync(join(tmpdir(), "catalpa-"));
afterAll(() => rmSync(cwd, { recursive: true }));

const node = (...args) => execFileSync(process.execPath, args, { cwd, encoding: "utf8" });
const catalpa = (line, ...args) => JSON.parse(node(CLI, ...line.split(" "), ...args, "--json"));

it("keeps only what its maps name, as its README says", () => {
  expect(readFileSync("examples/strategies/README.md", "utf8")).toContain(node(MAIN));
});

it("runs, records, replays and runs a guest with both modules", () => {
  const chosen = ["--rc", RC, "--roots", ROOTS];
  const expected = { settings: { rc: "merged", roots: "stack-maps" } };
  const trees = { ...expected, checksum: "135854" };
  expect(catalpa("run binary-trees --size 10 --nursery 64k --verify", ...chosen)).toMatchObject(trees);
  expect(catalpa("replay", resolve("tooling/test/fixtures/v1/trace.jsonl"), ...chosen)).toMatchObject(expected);
  expect(catalpa("exec --size 10", resolve("tooling/test/fixtures/v1/guest.wasm"), ...chosen)).toMatchObject(trees);
});

it("stands beside the built-in strategies in a comparison and its charts", () => {
  const { collectors } = catalpa(
    "compare binary-trees --size 12 --nursery 256k --rounds 1 --report side.html --rc",
    `eager,${RC}`,
  );
  expect(collectors).toMatchObject(
    ["eager", "merged"].map((name) => ({ collector: "catalpa", name, settings: { rc: name }, results: [{}] })),
  );
  expect(readFileSync(join(cwd, "side.html"), "utf8")).toMatch(/merged[^]*The heap over time/);
});
