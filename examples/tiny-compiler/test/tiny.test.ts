import { readFileSync } from "node:fs";
import { StackOverflowError, i32, record, union } from "@catalpa/gc";
import { loadGuest } from "@catalpa/wasm";
import { expect, it } from "vitest";
import { compile } from "../src/compile.js";

const built = (name) => readFileSync(new URL(`../dist/${name}.wasm`, import.meta.url));
const heap: any = { roots: "precise", stress: 1, maxHeapBytes: 2 ** 22 };

it("its programs give the right answers on a precise stack, with a collection at every allocation", async () => {
  expect((await loadGuest(built("binary-trees"), { heap })).call("run", 6)).toBe(4398);
  const sorted = Array.from({ length: 200 }, (_, i) => ((i + 1) * 7919) % 1009).sort((a, b) => a - b);
  const guest = await loadGuest(built("sort"), { heap: { ...heap, verify: true } });
  expect(guest.call("run", 200)).toBe(sorted.reduce((sum, n, i) => sum + n * (i + 1), 0));
});

it("has closures, which keep integers among references, and strings of any length", async () => {
  const text = "catalpa, ".repeat(300);
  const sum = [...text].reduce((total, letter, i) => total + (i % 100 ? 0 : letter.charCodeAt(0)), -text.length);
  expect((await loadGuest(built("words"), { heap: { ...heap, verify: true } })).call("run", 300)).toBe(sum);
});

it("its data types are the host's unions", async () => {
  const Tree = union({
    Empty: record({}),
    Branch: record({
      get left() {
        return Tree;
      },
      own: i32,
      get right() {
        return Tree;
      },
    }),
  });
  const insert = (await loadGuest(built("sort"), { heap, types: { Tree } })).function("insert", [Tree, i32], Tree);
  const leaf = (own) => ({ kind: "Branch", left: { kind: "Empty" }, own, right: { kind: "Empty" } });
  expect(insert(leaf(5), 3)).toEqual({ ...leaf(5), left: leaf(3) });
});

it("a frame that overflows the stack is an error, after which the guest goes on", async () => {
  const wide = Array.from({ length: 200 }, (_, i) => `let v${i} = list in`).join(" ");
  const source = `data L = N | C(L)\nfn down(n: int, list: L): int = ${wide} if n == 0 then 0 else 1 + down(n - 1, C(list))\nfn run(n: int): int = down(n, N)`;
  const guest = await loadGuest(compile(source), { heap: { roots: "precise", nurseryBytes: 2 ** 16 } });
  expect(() => guest.call("run", 2000)).toThrow(StackOverflowError);
  guest.heap.collectAll();
  expect([guest.heap.stats().liveObjects, guest.call("run", 100)]).toEqual([0, 100]);
});

it.each([
  ["fn f: int = g", "line 1: g is not defined"],
  ["data T = A\nfn f: int = A + 1", "line 2: expected int, but found T"],
  ["data T = A(int)\nfn f: T = A", "line 2: A takes 1 operands"],
  ['fn f(g: fn(int): int): int = g("a")', "line 1: expected int, but found string"],
  ["fn f: int = if 1 then 2", 'line 1: expected "else", but found ""'],
])("refuses %j", (source, message) => {
  expect(() => compile(source)).toThrow(message);
});
