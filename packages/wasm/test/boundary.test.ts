// What is in flight between a guest and its host, or in an exception, stays alive in any form. Every case runs hosted and linked.

import { f64, i32, i64, list, optional, record, text } from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { hostFunction, inPlace, loadGuest } from "../src/index.js";
import { linkGuest } from "../src/link/index.js";
import { prepareGuest } from "../src/prepare/index.js";
import { GLOBAL, NAME, TABLE, guestWith } from "./helpers.js";

const HEAP = { stress: 1, maxHeapBytes: 2 ** 21 };
const HAS_EXNREF = WebAssembly.validate(guestWith({ more: "(func (param exnref))" }));
const SERVICES = `(import "catalpa" "collect" (func $collect)) (import "catalpa" "array" (func $array (param i32 i32) (result i32)))
  (import "catalpa" "weak_new" (func $weak (param i32 i32 i32) (result i32)))`;
/** `$churn` collects, and poisons what has died. `$doom` leaves a finalizer due, which churns. */
const HELPERS = `(func $seven (result i32) (call $link (i32.const 0) (i32.const 7)))
  (func $churn (export "churn") (call $collect) (drop (call $link (i32.const 0) (i32.const 1))) (call $collect))
  (func $doom (drop (call $weak (call $seven) (i32.const 1) (i32.const 0))) (call $churn))
  (func (export "catalpa_finalize") (param i32 i32 i32)
    (i32.store (i32.const 8000) (i32.add (i32.load (i32.const 8000)) (i32.const 1))) (call $churn))
  (func (export "peek") (param i32) (result i32) (i32.load (local.get 0)))`;

function moduleWith(imports, more, isPrepared = true, parts = {}) {
  const all = `${HELPERS} ${more} ${isPrepared ? '(func (export "catalpa_unprepared"))' : ""}`;
  const descriptor = [2, TABLE, 1, GLOBAL, GLOBAL + 4, 1];
  const bytes = guestWith({ descriptor, imports: SERVICES + imports, more: all, ...parts });
  return isPrepared ? prepareGuest(bytes) : bytes;
}

const STARTS = {
  async hosted(module, env = {}) {
    const guest = await loadGuest(module, { heap: { ...HEAP, verify: true }, link: () => ({ env }) });
    return new Proxy({}, { get: (_, name: string) => (name === "then" ? undefined : guest.call.bind(guest, name)) });
  },
  linked: async (module, env = {}) =>
    (await WebAssembly.instantiate(await linkGuest(module, { heap: HEAP }), { env })).instance.exports,
};

const plus = (bytes) => (pointer) => `(i32.add ${pointer} (i32.const ${bytes}))`;
const high = (pointer) => `(i64.shl (i64.extend_i32_u ${pointer}) (i64.const 32))`;
const fromHigh = (bits) => `(i32.wrap_i64 (i64.shr_u ${bits} (i64.const 32)))`;
/** A type, what hides a pointer in it, and what gets the pointer back. */
const FORMS: any[] = [
  ["its start", "i32", plus(0), plus(0)],
  ["a tagged pointer", "i32", plus(3), plus(-3)],
  ["a field's address", "i32", plus(8), plus(-8)],
  ["its end", "i32", plus(12), plus(-12)],
  ["the low half", "i64", (p) => `(i64.extend_i32_u ${p})`, (v) => `(i32.wrap_i64 ${v})`],
  ["the high half", "i64", high, fromHigh],
  ["a float's value", "f64", (p) => `(f64.convert_i32_u ${p})`, (v) => `(i32.trunc_f64_u ${v})`],
  ["a double's bits", "f64", (p) => `(f64.reinterpret_i64 ${high(p)})`, (v) => fromHigh(`(i64.reinterpret_f64 ${v})`)],
  ["a single's bits", "f32", (p) => `(f32.reinterpret_i32 ${p})`, (v) => `(i32.reinterpret_f32 ${v})`],
];

describe.each(Object.entries<any>(STARTS))("%s", (_, start) => {
  describe.each(FORMS)("an object that is known by %s", (_, type, hide, find) => {
    const read = `(func $read (export "read") (param ${type}) (result i32) (i32.load offset=8 ${find("(local.get 0)")}))`;
    const made = hide("(call $seven)");

    it("outlives the finalizers that run before it is returned", async () => {
      const guest = await start(moduleWith("", `${read} (func (export "make") (result ${type}) (call $doom) ${made})`));
      expect([guest.read(guest.make()), guest.peek(8000)]).toEqual([7, 1]);
    });

    it.each([true, false])(
      "outlives a call back in while it is an import's argument (prepared: %s)",
      async (isPrepared) => {
        const imports = `(import "env" "use" (func $use (param ${type}) (result i32)))`;
        const module = moduleWith(
          imports,
          `${read} (func (export "run") (result i32) (call $use ${made}))`,
          isPrepared,
        );
        const guest = await start(module, { use: (value) => (guest.churn(), guest.read(value)) });
        expect(guest.run()).toBe(7);
      },
    );

    it.each([
      ["a clean-up", "(try (do (call $fail)) (catch_all (call $churn) (rethrow 0)))"],
      [
        "a handler that drops it",
        `(try (do (call $fail)) (catch $oops (drop (pop ${type})) (call $churn) (rethrow 0)))`,
      ],
      ["a clean-up that catches another", "(try (do (call $fail)) (catch_all (call $own) (call $churn) (rethrow 0)))"],
      [
        "a handler inside a handler",
        "(try $a (do (call $fail)) (catch_all (try (do (call $fail)) (catch_all (call $churn) (rethrow $a)))))",
      ],
      ["a host that calls back in", "(call $guard)"],
    ])("outlives %s while it is thrown", async (_, way) => {
      const more = `(tag $oops (param ${type})) ${read}
        (func $fail (export "fail") (throw $oops ${made}))
        (func $own (export "own") (try (do (call $fail)) (catch_all (call $churn))))
        (func $inner ${way})
        (func $outer (try (do (call $inner)) (catch_all (call $churn) (rethrow 0))))
        (func (export "run") (result i32)
          (try (result i32) (do (call $outer) (i32.const 0)) (catch $oops (call $read (pop ${type})))))`;
      const guard = () => {
        try {
          guest.fail();
        } finally {
          guest.own();
          guest.churn();
        }
      };
      const guest = await start(moduleWith('(import "env" "guard" (func $guard))', more), { guard });
      expect([guest.run(), guest.run()]).toEqual([7, 7]);
    });
  });

  // Node 20 has only the earlier form of exceptions.
  it.skipIf(!HAS_EXNREF).each([
    ["a local", (caught) => `(local.set $e ${caught}) (call $churn) (throw_ref (local.get $e))`],
    ["the operand stack", (caught) => `(throw_ref (block (result exnref) ${caught} (call $churn)))`],
  ])("a payload outlives clean-ups that keep its exnref in %s", async (_, cleanUp) => {
    const around = (callee) =>
      cleanUp(`(block $caught (result exnref) (try_table (catch_all_ref $caught) (call ${callee})) (return))`);
    const more = `(tag $oops (param i32)) (func $fail (throw $oops (call $seven)))
      (func $inner (local $e exnref) ${around("$fail")}) (func $outer (local $e exnref) ${around("$inner")})
      (func (export "run") (result i32)
        (i32.load offset=8 (block $caught (result i32) (try_table (catch $oops $caught) (call $outer)) (i32.const 0))))`;
    expect((await start(moduleWith("", more))).run()).toBe(7);
  });

  it("an argument that lies outside its object keeps what it was computed from", async () => {
    const run = '(func (export "run") (result i32) (call $use (i32.sub (call $seven) (i32.const 4000))))';
    const module = moduleWith('(import "env" "use" (func $use (param i32) (result i32)))', run);
    const guest = await start(module, { use: (value) => (guest.churn(), guest.peek(value + 4008)) });
    expect(guest.run()).toBe(7);
  });

  it("a payload is let go once it has been caught", async () => {
    const more = `(tag $oops (param i32))
      (func $fail (local $p i32) (drop (call $weak (local.tee $p (call $seven)) (i32.const 1) (i32.const 0))) (throw $oops (local.get $p)))
      (func (export "run") (try (do (call $fail)) (catch_all)) (call $churn))`;
    const guest = await start(moduleWith("", more));
    guest.run();
    expect(guest.peek(8000)).toBe(1);
  });

  it("a root on the next object does not keep one with a finalizer", async () => {
    const run = `(func (export "run") (drop (call $weak (call $seven) (i32.const 1) (i32.const 0)))
      (i32.store (i32.const ${GLOBAL}) (call $seven)) (call $churn))`;
    const guest = await start(moduleWith("", run));
    guest.run();
    expect(guest.peek(8000)).toBe(1);
  });
});

it.each([
  [i32, "i32", FORMS[2]],
  [i64, "i64", FORMS[5]],
  [f64, "f64", FORMS[6]],
])("a host function's scalar keeps what it points to (%#)", async (host: any, type, [, , hide, find]) => {
  const more = `(func (export "read") (param ${type}) (result i32) (i32.load offset=8 ${find("(local.get 0)")}))
    (func (export "run") (result i32) (call $use ${hide("(call $seven)")}))`;
  const module = moduleWith(`(import "host" "use" (func $use (param ${type}) (result i32)))`, more, false);
  const use = hostFunction([host], i32, (value: any) => (guest.call("churn"), guest.call("read", value) as number));
  using guest = await loadGuest(module, { heap: HEAP, imports: { use } });
  expect(guest.call("run")).toBe(7);
});

describe.each([
  ["its own string", "(call $array (i32.const 5) (i32.const 1))", /an object of its own in the place of a/],
  ["a small integer", "(i32.const 9)", /a small integer in the place of a/],
])("the host refuses %s", (_, word, message) => {
  const more = `(func (export "field") (result i32) (call $link ${word} (i32.const 1)))
    (func (export "alone") (result i32) ${word})`;
  const module = moduleWith("", more, true, { row: [NAME, 0, 1, 1] });

  it.each([text, optional(text), list(i32), optional(i32)])("in a field (%#)", async (type) => {
    const Link = record({ name: type, age: i32 });
    using guest = await loadGuest(module, { types: { Link } });
    expect(() => guest.function("field", [], Link)()).toThrow(message);
    expect(() => guest.heap.scope(() => guest.function("field", [], inPlace(Link))().name)).toThrow(message);
  });

  it("for an optional text", async () => {
    using guest = await loadGuest(module);
    expect(() => guest.function("alone", [], optional(text))()).toThrow(
      /in the place of a text|where there is no object/,
    );
  });
});
