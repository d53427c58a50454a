import binaryen from "binaryen";
import { describe, expect, it } from "vitest";
import { sized } from "../../../tooling/test/sizes.js";
import { loadGuest } from "../src/index.js";
import { prepareGuest } from "../src/prepare/index.js";
import { GLOBAL, TABLE, TOP, guestWith } from "./helpers.js";

const UNPREPARED = '(func (export "catalpa_unprepared"))';
const linked = (more, parts = {}) =>
  guestWith({ descriptor: [2, TABLE, 1, GLOBAL, GLOBAL + 4, 1], more: UNPREPARED + more, ...parts });

/** `$seven` gives a new link with the value 7, and `$churn` collects. */
const HELPERS = `(tag $oops (param i32))
  (func $seven (result i32) (call $link (i32.const 0) (i32.const 7)))
  (func $churn (drop (call $link (i32.const 0) (i32.const 1))) (drop (call $link (i32.const 0) (i32.const 2))))
  (func $fail (param i32) (call $churn) (throw $oops (local.get 0)))
  (func $late (param i32) (result i32) (call $churn) (i32.load offset=8 (local.get 0)))
  (func $tail (param i32) (result i32) (return_call $late (local.get 0)))
  (func $two (result i32 i32) (tuple.make 2 (call $seven) (call $seven)))`;
const value = (pointer) => `(i32.load offset=8 ${pointer})`;
const moved = "(i32.sub (call $seven) (i32.const 4000))";
const back = (pointer) => `(i32.load offset=4008 ${pointer})`;

/** A list literal: each element is live until the last has been made. */
const literal = (length) =>
  `(i32.store (i32.const 8004) ${"(i32.xor (call $seven) ".repeat(length)} (i32.const 0) ${")".repeat(length)})`;

describe.each([
  ["a small function", ""],
  ["a function that is too large to follow", literal(60)],
])("in %s, a pointer is kept", (_, filler) => {
  it.each([
    [
      "in a global",
      "(global $g (mut i32) (i32.const 0))",
      `(global.set $g (call $seven)) (call $churn) ${value("(global.get $g)")}`,
    ],
    [
      "in a global of floats",
      "(global $g (mut f64) (f64.const 0))",
      `(global.set $g (f64.reinterpret_i64 (i64.extend_i32_u (call $seven)))) (call $churn) ${value("(i32.wrap_i64 (i64.reinterpret_f64 (global.get $g)))")}`,
    ],
    [
      "in a vector",
      "",
      `(local.set $v (i32x4.replace_lane 3 (local.get $v) (call $seven))) (call $churn) ${value("(i32x4.extract_lane 3 (local.get $v))")}`,
    ],
    [
      "in a lane that is loaded into a computed vector",
      "",
      `(i32.store (i32.const 8000) (call $seven))
       (local.set $v (i32x4.add (v128.const i32x4 4000 4000 4000 4000)
         (v128.load32_lane 1 (i32.const 8000) (i32x4.add (v128.load (i32.const 8016)) (v128.const i32x4 1 1 1 1)))))
       (call $churn) ${value("(i32.sub (i32x4.extract_lane 1 (local.get $v)) (i32.const 4000))")}`,
    ],
    [
      "across a tail call",
      "",
      "(local.set $p (call $seven)) (drop (call $tail (call $seven))) (return_call $tail (local.get $p))",
    ],
    [
      "for a handler alone",
      "",
      `(local.set $p (call $seven)) (try (result i32) (do (call $fail (i32.const 0)) (i32.const 0)) (catch_all ${value("(local.get $p)")}))`,
    ],
    [
      "for an outer handler",
      "",
      `(local.set $p ${moved}) (try $outer (result i32) (do (try (do (call $fail (i32.const 0))) (delegate $outer)) (i32.const 0)) (catch_all ${back("(local.get $p)")}))`,
    ],
    [
      "in an exception",
      "",
      `(try (do (call $fail (call $seven))) (catch $oops (local.set $p (pop i32)))) (call $churn) ${value("(local.get $p)")}`,
    ],
    [
      "among several results",
      "",
      `(local.set $p (tuple.extract 2 1 (call $two))) (call $churn) ${value("(local.get $p)")}`,
    ],
    [
      "outside its object, through a block's result",
      "",
      `(local.set $p (block $b (result i32) (drop (br_if $b ${moved} (i32.eqz (local.get $p)))) (i32.const 0))) (call $churn) ${back("(local.get $p)")}`,
    ],
    [
      "outside its object, on the operand stack",
      "",
      back(`(i32.add ${moved} (block (result i32) (call $churn) (i32.const 0)))`),
    ],
    [
      "through a loop that never writes it, beside one that it does",
      "",
      `(local.set $p (call $seven)) (local.set $q (call $link (i32.const 0) (i32.const 1)))
       (loop $again (call $churn) (local.set $q (call $link (i32.const 0) (i32.add ${value("(local.get $q)")} (i32.const 1))))
         (call $churn) (br_if $again (i32.lt_u ${value("(local.get $q)")} (i32.const 7))))
       (i32.sub (i32.add ${value("(local.get $p)")} ${value("(local.get $q)")}) (i32.const 7))`,
    ],
    [
      "on the operand stack, though the local that it came from is written",
      "",
      `(local.set $p (call $seven)) ${value("(i32.add (local.get $p) (block (result i32) (local.set $p (i32.const 0)) (call $churn) (local.get $p)))")}`,
    ],
    [
      "after a path that opens the frame has met one that does not",
      "",
      `(local.set $p (call $seven)) (if (i32.eqz (local.get $p)) (then (call $churn))) (call $churn) ${value("(local.get $p)")}`,
    ],
    [
      "for a comparison with a later object",
      "",
      `(local.set $p (call $seven)) (local.set $q (i32.const 3000))
       (loop $again (if (i32.eq (call $seven) (local.get $p)) (then (return (i32.const 0))))
         (br_if $again (local.tee $q (i32.sub (local.get $q) (i32.const 1))))) (i32.const 7)`,
    ],
    [
      "in a sum of many words that look like addresses",
      "",
      `(i32.store (i32.const 8000) (i32.const 0x900000)) (local.set $p ${Array(20)
        .fill(0)
        .reduce((sum) => `(i32.add (i32.load (i32.const 8000)) ${sum})`, "(call $seven)")})
       (call $churn) ${value(`(i32.sub (local.get $p) (i32.const ${20 * 0x900000}))`)}`,
    ],
  ])("%s", async (_, declarations, body) => {
    const module = linked(
      `${HELPERS} ${declarations} (func (export "run") (result i32) (local $p i32) (local $q i32) (local $v v128) ${filler} ${body})`,
    );
    const run = async (bytes) => (await loadGuest(bytes, { heap: { stress: 1, maxHeapBytes: 2 ** 21 } })).call("run");
    expect(await run(prepareGuest(module))).toBe(7);
    const unspilled = Buffer.from(module);
    unspilled.write("_", unspilled.indexOf("catalpa_unprepared"));
    expect(await run(unspilled).catch(() => "lost")).not.toBe(7);
  });
});

describe("a function's frame", () => {
  const LOOK = '(import "test" "look" (func $look))';
  /** For each call of `$look`, the stack's size and how many of its words are objects. `stores` counts those of the code. */
  async function watch(code, ...values) {
    const module = prepareGuest(linked(`${HELPERS} ${code}`, { imports: LOOK }));
    const seen = [];
    const look = () => {
      const words = guest.heap.words.subarray((guest.call("pointer") as number) / 4, TOP / 4);
      seen.push([words.byteLength, words.filter((word) => word !== 0).length]);
    };
    const guest = await loadGuest(module, { link: () => ({ test: { look } }) });
    guest.call("run", ...values);
    expect(guest.call("pointer")).toBe(TOP);
    const parsed = binaryen.readBinary(module);
    const text = binaryen.emitText(
      binaryen.getFunctionInfo(parsed.getFunction(binaryen.getExportInfo(parsed.getExport("run")).value)).body,
    );
    return { seen, moves: text.match(/global\.set/g)?.length ?? 0, stores: text.match(/\.store/g)?.length ?? 0 };
  }
  const run = (body, result = "") =>
    `(func (export "pointer") (result i32) (global.get $sp))
     (func $run (export "run") (param $n i32) ${result} (local $p i32) (local $q i32) ${body})`;
  const use = (local) => `(drop ${value(`(local.get ${local})`)})`;

  it("is opened once, and a pointer is stored once, however many calls there are", async () => {
    const one = await watch(run(`(local.set $p (call $seven)) (call $look) ${use("$p")}`));
    const many = await watch(run(`(local.set $p (call $seven)) ${"(call $look)".repeat(3)} ${use("$p")}`));
    expect(many).toEqual({ seen: Array(3).fill([16, 1]), moves: 2, stores: one.stores });
  });

  it("is opened before a loop, and not in it", async () => {
    const loop = "(loop $again (call $look) (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))";
    expect(await watch(run(`(local.set $p (call $seven)) ${loop} ${use("$p")}`), 2)).toMatchObject({
      seen: [
        [16, 1],
        [16, 1],
      ],
      moves: 2,
    });
  });

  it("has nothing in it that is no longer needed", async () => {
    const body = `(local.set $p (call $seven)) (local.set $q (call $seven)) (call $look) ${use("$q")} (call $look) ${use("$p")} (call $look)`;
    expect((await watch(run(body))).seen).toEqual([
      [16, 2],
      [16, 1],
      [0, 0],
    ]);
  });

  it("is not made for a number that is only counted down", async () => {
    const again = "(call $run (i32.sub (local.get $n) (i32.const 1)))";
    expect(await watch(run(`(call $look) (if (local.get $n) (then ${again} ${again}))`), 1)).toMatchObject({
      moves: 0,
      stores: 0,
    });
  });

  it.each([0, 1, 2, 3])("is closed on way %i out of the function", async (way) => {
    const two = "(tuple.make 2 (i32.const 1) (i32.const 2))";
    const body = `(local.set $p (call $seven)) (call $look)
      (if (i32.eq (local.get $n) (i32.const 1)) (then (return ${two})))
      (if (i32.eq (local.get $n) (i32.const 2)) (then (return_call $two)))
      (if (i32.eq (local.get $n) (i32.const 3)) (then (try (do (call $fail (i32.const 0))) (catch_all))))
      (if (i32.eqz (local.get $n)) (then (call $look) ${use("$p")})) ${two}`;
    const outer = `(func (export "outer") (param i32) (result i32) (tuple.drop 2 (call $run (local.get 0))) (global.get $sp))`;
    const module = prepareGuest(linked(`${HELPERS} ${run(body, "(result i32 i32)")} ${outer}`, { imports: LOOK }));
    expect((await loadGuest(module, { link: () => ({ test: { look: () => undefined } }) })).call("outer", way)).toBe(
      TOP,
    );
  });
});

it("makes a list literal only a few times as long, however many of its elements are live at once", () => {
  const sizes = [200, 800].map(
    (length) => prepareGuest(linked(`${HELPERS} (func (export "run") ${literal(length)})`)).length,
  );
  expect(sizes[1] / sizes[0]).toBeLessThan(4.5);
});

it("takes a switch of any size, and makes it only a few times as long", async () => {
  const cases = sized(8000, 20_000);
  const leb = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...leb(n >> 7)]);
  // The text format's parser would recurse, so the body is put in the place of one that is as long.
  const body = [
    ...Array(cases).fill([0x02, 0x40]).flat(),
    ...[0x20, 0, 0x0e, ...leb(cases - 1), ...Array.from({ length: cases }, (_, i) => leb(i)).flat()],
    ...Array(cases)
      .fill([0x0b, 0x41, 0, 0x41, 0, 0x10, 2 + 1, 0x20, 0, 0x6a, 0x0f])
      .flat(),
  ];
  const module = Buffer.from(
    linked(`(func (export "run") (param i32) (result i32) ${"(nop)".repeat(body.length)} (unreachable))`),
  );
  module.set(body, module.indexOf(Buffer.alloc(body.length, 1)));
  const prepared = prepareGuest(module);
  expect(prepared.length / module.length).toBeLessThan(5);
  const guest = await loadGuest(prepared);
  expect(guest.heap.typeOf((guest.call("run", 7654) as number) - 7654)?.name).toBe("Link");
});

it.each([
  [linked("(func (drop (i32.atomic.load (i32.const 0))))"), /uses threads/],
  [linked("", { memory: "(memory 1)" }), /--import-memory/],
  [linked("", { memory: '(import "env" "memory" (memory 1 1 shared))' }), /without threads/],
  [linked("", { pointer: "" }), /no __stack_pointer/],
  [linked("", { pointer: "(global (mut i32) (i32.const 60000))" }), /--stack-first/],
  [linked("", { imports: '(import "env" "__memory_base" (global i32))' }), /without -fPIC/],
  [guestWith({ describe: "" }), /CATALPA_DEFINE_GUEST/],
  [guestWith(), /needs no preparing/],
  [Buffer.from("(module)"), /no WebAssembly module.*magic word/],
])("names mistake %#", (module, message) => {
  expect(() => prepareGuest(module)).toThrow(message);
});
