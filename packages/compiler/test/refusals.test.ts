import { compile } from "@catalpa/compiler";
import { expect, it } from "vitest";
import { refusalsOf, written } from "./running.js";

it("reports all that is not supported at once, each with its place and what to write instead", async () => {
  const main = `import { readFileSync } from "node:fs"; import { a } from "./missing.js"; import { b } from "./broken.js";
async function wait() {}
function* each() {}
console.log(/x/, new Map(), "a".localeCompare("b"), 1n);
console.log(readFileSync, a, b);
class Box { set size(n: number) {} }`;
  expect(await refusalsOf({ "main.ts": main, "broken.ts": "export const b = (;" })).toEqual(
    [
      /^broken.ts:1:19: This does not parse/,
      /^main.ts:1:30: "node:fs" is one of Node's own modules.*library/,
      /^main.ts:1:59: The module ".\/missing.js" is not found/,
      /^main.ts:2:1: async and await are not supported/,
      /^main.ts:3:1: Generators are not supported. Return an array/,
      /^main.ts:4:13: Regular expressions are not supported. Use/,
      /^main.ts:4:22: Map is not supported. Use/,
      /^main.ts:4:33: localeCompare of a string is not supported/,
      /^main.ts:4:53: BigInt is not supported/,
      /^main.ts:6:13: Setters are not supported/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

it.each([
  [
    "a second name",
    "const a = [1];\nconst b = a;\na.push(2);\nconsole.log(b.length);",
    /^main.ts:3:1: This writes to a.*escaped at main.ts:2:11/,
  ],
  [
    "a parameter",
    "const add = (list) => list.push(1);\nconst a = [];\nadd(a);\nconsole.log(a.length);",
    /^main.ts:1:23: .*escaped at main.ts:3:/,
  ],
  ["a cycle", "const a: any = {};\na.self = a;", /^main.ts:2:1: This would put a inside itself/],
  [
    "a method",
    "class C { n = 0; up() { this.n++; } }\nconst c = new C();\nc.up();\nconsole.log(c.n);",
    /^main.ts:1:25: This writes to this/,
  ],
  [
    "a constructor that gives this away before all fields are set",
    "let last;\nclass A { x?: number; constructor() { last = this; } }\nconsole.log(new A() === last);",
    /^main.ts:2:\d+: This writes to this.*escaped at main.ts:2:/,
  ],
  ["a frozen object", "const a = Object.freeze({ n: 1 }) as any;\na.n = 2;", /^main.ts:2:1: This writes to a/],
  [
    "a counter that escapes",
    "function count() { let n = 0;\nreturn () => ++n; }\ncount()();",
    /^main.ts:2:16: n changes here.*escaped at main.ts:2:1/,
  ],
  [
    "a loop's variable",
    "const all = [];\nfor (let i = 0; i < 4; i++) { all.push(() => i); i++; }",
    /^main.ts:2:\d+: i changes here/,
  ],
  [
    "a field that a loop goes through",
    "const o = { q: [1] };\nfor (const i of o.q.keys()) if (i < 2) o.q.push(i);",
    /^main.ts:2:40: This writes to o/,
  ],
])("refuses a write by way of %s, and says where the value escaped", async (_, source, pattern) => {
  expect(await refusalsOf(source)).toEqual([expect.stringMatching(pattern)]);
});

it.each([
  ["const f = (o?: any) => (o?.m)();\nf();", /^main.ts:1:24: An optional chain in parentheses cannot be called/],
  ["enum E { A = Math.random(), B }", /^main.ts:1:29: This member needs a value/],
])("refuses %j", async (source, pattern) => {
  expect(await refusalsOf(source)).toEqual([expect.stringMatching(pattern)]);
});

it("names a wrong argument", async () => {
  await expect(compile(7 as any)).rejects.toThrow("compile needs the path of a file, but got 7.");
  await expect(compile("main.ts", { target: "exe" as any })).rejects.toThrow(/target must be/);
  await expect(compile(written("1"), { target: "library" })).rejects.toThrow(/exports no function and no constant/);
  await expect(compile(written("1"), { heap: { maxHeapBytes: 1 << 24 } })).rejects.toThrow(
    /maxHeapBytes needs a standalone/,
  );
});
