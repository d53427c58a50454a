import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { compile } from "@catalpa/compiler";
import ts from "typescript";
import { beforeAll, expect, it } from "vitest";
import { written } from "./running.js";

const SOURCE = `export type List = { item: string; rest: List } | null;
export const same = <T>(value: T): T => value;
export function scale(n: number, by = 2): number { return n * by; }
export function push(list: List, ...items: string[]): List { return items.reduce((rest, item) => ({ item, rest }), list); }
export function count(list: List): number { return list ? 1 + count(list.rest) : 0; }
export function grow(list: List, n: number): List { for (let i = 0; i < n; i++) list = { item: "x" + i, rest: list }; return list; }
export function fail(code: number): never { throw code > 0 ? Object.assign(new RangeError("no"), { code }) : code; }
export const adder = (n: number) => (m: number) => n + m;
export function call(f: (n: number) => number): number { return f(1); }
export const addOne = adder(1), LIMITS = { low: 1 };
let calls = 0;
export default function next(): number { return ++calls; }
export { scale as "odd \\" name" };`;

let library, folder;
beforeAll(async () => {
  const entry = written({ "logic.ts": SOURCE });
  folder = entry.replace(/logic\.ts$/, "");
  const { wasm, module, declarations } = await compile(entry, {
    output: `${folder}out.wasm`,
    heap: { maxHeapBytes: 4 << 20, stress: 997 },
  });
  for (const [name, contents] of Object.entries({ "out.wasm": wasm, "out.mjs": module, "out.d.mts": declarations }))
    writeFileSync(folder + name, contents);
  library = await import(pathToFileURL(`${folder}out.mjs`).href);
});

it("copies plain values in and out", () => {
  const values = [
    undefined,
    null,
    true,
    -0,
    NaN,
    2 ** 40,
    "",
    "é😀\ud800".repeat(200),
    [1, [], ""],
    { "": { b: [] }, ["__proto__"]: 1 },
    new Array(2),
  ];
  for (const value of [...values, values]) expect(library.same(value)).toStrictEqual(value);
  expect([
    library.scale(4),
    library['odd " name'](4, 3),
    library.addOne(2),
    library.LIMITS,
    library.default(),
    library.default(),
  ]).toEqual([8, 12, 3, { low: 1 }, 1, 2]);
});

it("copies values of any depth", () => {
  const items = (list) => {
    const all = [];
    for (; list; list = list.rest) all.push(list.item);
    return all;
  };
  const plain = library.grow(null, 8000);
  expect([items(plain).length, items(library.same(plain))]).toEqual([8000, items(plain)]);
});

it("keeps a value behind a handle until that is released", () => {
  const first = library.push.keep(null, "a");
  using second = library.push.keep(first, "b", "c");
  first.release();
  first.release();
  expect([library.count(second), library.same({ in: second }).in.item, second.toPlain().rest.item]).toEqual([
    3,
    "c",
    "b",
  ]);
  expect(() => library.count(first)).toThrow("Argument 1 of count has been released.");
  using add = library.adder.keep(5);
  expect(library.call(add)).toBe(6);
});

it("throws what the library throws, names a wrong argument, and goes on after a full heap", () => {
  const cycle: any[] = [];
  cycle.push(cycle);
  expect(() => library.fail(3)).toThrow(Object.assign(new RangeError("no"), { code: 3 }));
  expect(() => library.scale("4")).toThrow("Argument 1 of scale must be a number, but is a string.");
  expect(() => library.same(new Map())).toThrow(/Argument 1 of same has an instance of Map/);
  expect(() => library.same(cycle)).toThrow(/contains itself/);
  using kept = library.grow.keep(null, 1000);
  expect(() => library.grow.keep(kept, 1e6)).toThrow(RangeError);
  expect(library.count(library.grow.keep(kept, 1000))).toBe(2000);
});

it("declares the exports with their own types", () => {
  const user = `import { type List, count, push, same, scale } from "./out.mjs";
    const list: List = push(null, "a"), handle = push.keep(list, "b"), n: number = count(handle) + same(1);
    count({ item: "c", rest: handle });
    scale("a");`;
  writeFileSync(`${folder}user.mts`, user);
  const options = {
    strict: true,
    module: ts.ModuleKind.Preserve,
    lib: ["lib.es2022.d.ts", "lib.webworker.d.ts"],
    types: [],
    skipDefaultLibCheck: true,
  };
  const errors = ts.getPreEmitDiagnostics(ts.createProgram([`${folder}user.mts`], options));
  expect(errors.map(({ file, start }) => file.text.slice(start, start + 9))).toEqual(['"a");']);
});
