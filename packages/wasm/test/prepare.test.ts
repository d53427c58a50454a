import { describe, expect, it } from "vitest";
import { sized } from "../../../tooling/test/sizes.js";
import { loadGuest } from "../src/index.js";
import { prepareGuest } from "../src/prepare/index.js";
import { GLOBAL, TABLE, guestWith } from "./helpers.js";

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

describe("a pointer is kept", () => {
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
      "in a sum of many words that look like addresses",
      "",
      `(i32.store (i32.const 8000) (i32.const 0x900000)) (local.set $p ${Array(20)
        .fill(0)
        .reduce((sum) => `(i32.add (i32.load (i32.const 8000)) ${sum})`, "(call $seven)")})
       (call $churn) ${value(`(i32.sub (local.get $p) (i32.const ${20 * 0x900000}))`)}`,
    ],
  ])("%s", async (_, declarations, body) => {
    const module = linked(
      `${HELPERS} ${declarations} (func (export "run") (result i32) (local $p i32) (local $v v128) ${body})`,
    );
    const run = async (bytes) => (await loadGuest(bytes, { heap: { stress: 1, maxHeapBytes: 2 ** 21 } })).call("run");
    expect(await run(prepareGuest(module))).toBe(7);
    const unspilled = Buffer.from(module);
    unspilled.write("_", unspilled.indexOf("catalpa_unprepared"));
    expect(await run(unspilled).catch(() => "lost")).not.toBe(7);
  });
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
