import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, it } from "vitest";
import { WASI_HOSTS, runProgram } from "../../../tooling/test/hosts.js";

const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "catalpa-typescript-"));
const catalpa = (...words) => runProgram(process.execPath, [MAIN, ...words], folder);
const write = (name, text) => writeFileSync(join(folder, name), text);

beforeAll(() => {
  write("lists.ts", "export const list = (n: number): any => (n > 0 ? { n, rest: list(n - 1) } : null);");
  write(
    "main.ts",
    `import { list } from "./lists.js";
const [mode, size] = process.argv.slice(2);
try { list(Number(size ?? 0)).n.n.n; } catch (error) { console.log(mode, error instanceof TypeError); }
if (mode === "throw") throw new RangeError("é");
if (mode === "exit") process.exit(7);`,
  );
  expect(catalpa("compile", "main.ts", "guest.wasm").status).toBe(0);
  expect(catalpa("compile", "main.ts", "alone.wasm", "--standalone", "--stress", "997").status).toBe(0);
});
afterAll(() => rmSync(folder, { recursive: true }));

it("exec leaves standard output to the program, and takes the heap's flags", () => {
  const { status, stdout, stderr } = catalpa(
    "exec",
    "main.ts",
    "--stress",
    "9",
    "--verify",
    "--json",
    "--",
    "--help",
    "99",
  );
  expect([status, stdout, JSON.parse(stderr).settings.stress]).toEqual([0, "--help true\n", 9]);
});

it.each(["guest.wasm", "alone.wasm"])("exec ends as %s does", (file) => {
  expect(catalpa("exec", file, "--", "throw")).toEqual({
    status: 1,
    stdout: "throw true\n",
    stderr: "main.ts:4:23: Uncaught RangeError: é\n",
  });
  expect(catalpa("exec", file, "--", "exit").status).toBe(7);
});

it("exec gives its result as JSON also when the program exits with a status", () => {
  const { status, stderr } = catalpa("exec", "guest.wasm", "--json", "--", "exit");
  expect([status, JSON.parse(stderr).checksum]).toEqual([7, "7"]);
});

it("exec has room for deep recursion, and says when the stack or the heap is full", () => {
  expect(catalpa("exec", "guest.wasm", "--", "deep", "1000000").stdout).toBe("deep true\n");
  expect(catalpa("exec", "guest.wasm", "--", "deep", "1e9")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Stack overflow"),
  });
  expect(catalpa("exec", "guest.wasm", "--max-heap", "2MiB", "--", "full", "1000000")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/heap/),
  });
});

it.each(WASI_HOSTS)("a standalone program runs on %s, exceptions and all", (_, run) => {
  expect(run(folder, "alone.wasm", "throw", "3000")).toEqual({
    status: 1,
    stdout: "throw true\n",
    stderr: "main.ts:4:23: Uncaught RangeError: é\n",
  });
});

it("compare holds a program against Node", () => {
  const { status, stdout } = catalpa("compare", "main.ts", "--rounds", "1", "--", "exit");
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/catalpa +node +ratio[^]*All outputs agree: \w+, status 7/),
  ]);
  write("random.ts", "console.log(Math.random());");
  expect(catalpa("compare", "random.ts", "--rounds", "1")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("differ"),
  });
});

it("compare prints the others' figures when a strategy fails, wherever that stands in the list", () => {
  write("bad.mjs", 'export default { name: "bad", release() { throw new Error("boom"); } };');
  const flags = ["--rounds", "1", "--nursery", "64KiB", "--rc", "budgeted,./bad.mjs"];
  expect(catalpa("compare", "main.ts", ...flags, "--", "long", "9000")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/peak RSS[^]*boom/),
  });
});

it("a refusal has status 2, shows the user's text as text, and leaves no file", () => {
  write("refused.ts", 'import "./\\u001b[2J.js";\nnew Set();');
  const { status, stderr } = catalpa("compile", "refused.ts", "refused.wasm");
  expect([status, stderr.includes("\u001b"), existsSync(join(folder, "refused.wasm"))]).toEqual([2, false, false]);
  expect(stderr).toMatch(
    /^refused.ts:1:8: .*\nrefused.ts:2:5: Set is not supported.*\ncatalpa: refused.ts is refused, in 2 places/,
  );
});

it("compile writes over no module of the user's own", () => {
  write("lists.mjs", "// mine");
  expect(catalpa("compile", "lists.ts", "lists.wasm")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("lists.mjs is there already"),
  });
  expect([readFileSync(join(folder, "lists.mjs"), "utf8"), existsSync(join(folder, "lists.wasm"))]).toEqual([
    "// mine",
    false,
  ]);
});
