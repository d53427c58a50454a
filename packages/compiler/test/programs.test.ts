import { readFileSync, readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { sized } from "../../../tooling/test/sizes.js";
import { printedOnNode, runCompiled, written } from "./running.js";

const folder = fileURLToPath(new URL("programs/", import.meta.url));

it.each(readdirSync(folder))("%s prints what it prints on Node", async (name) => {
  const stdout = printedOnNode(readFileSync(folder + name, "utf8"));
  expect(await runCompiled(folder + name, sized(name === "numbers.ts" ? 5003 : 211, 7))).toEqual({
    stdout,
    stderr: "",
    status: 0,
  });
});

it("runs modules in Node's order, with live bindings, also in a cycle", async () => {
  const main = written({
    "main.ts": `import { count, bump, isEven } from "./all.js"; import * as odd from "./odd"; import type { T } from "./unused.js";
      bump(); console.log(count, isEven(10), odd.default, odd.early);`,
    "all.ts": `export * from "./even.js"; export let count = 0; export function bump() { count++; }`,
    "even.ts": `import { isOdd } from "./odd.js"; export const late = 1; console.log("even");
      export function isEven(n: number): boolean { return n === 0 || isOdd(n - 1); }`,
    "odd.ts": `import { isEven, late } from "./even.js"; export const isOdd = (n: number) => n !== 0 && isEven(n - 1);
      export let early; try { early = late; } catch (error) { early = error.name; } export default 7; console.log("odd");`,
    "unused.ts": `export type T = 1; console.log("never");`,
  });
  expect((await runCompiled(main)).stdout).toBe("odd\neven\n1 true 7 ReferenceError\n");
});

it("names the place of an error that nothing catches, also if a built-in throws it", async () => {
  const main = written(`console.log("before");\nconst pad = (n: number) => "x".repeat(n);\n[1, -1].map(pad);`);
  const stderr = `${main}:2:32: Uncaught RangeError: Invalid count value: -1\n`;
  expect(await runCompiled(main)).toEqual({ stdout: "before\n", stderr, status: 1 });
});

it("ends an endless recursion that has become a loop", async () => {
  const { stderr, status } = await runCompiled(
    written("const down = (n: number): number => (n < 0 ? 0 : down(n + 1)); down(0);"),
  );
  expect([status, stderr]).toEqual([1, "Stack overflow: the program has recursed too deeply.\n"]);
});
