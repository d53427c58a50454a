import {
  HeapExhaustedError,
  InvalidReferenceError,
  StackOverflowError,
  ValueError,
  VerificationError,
  bool,
  date,
  f32,
  f64,
  i8,
  oneOf,
  tuple,
  i32,
  list,
  optional,
  raw,
  record,
  text,
  u32,
  u64,
  union,
} from "@catalpa/gc";
import { expect, it } from "vitest";
import { GuestError, hostFunction, inPlace, loadGuest } from "../src/index.js";
import { GLOBAL, NAME, TABLE, guestWith } from "./helpers.js";

const PUSH = `(func $push (param i32) (global.set $sp (i32.sub (global.get $sp) (i32.const 4))) (i32.store (global.get $sp) (local.get 0)))`;
const STRESS = { stress: 1, verify: true, maxHeapBytes: 2 ** 20 };
const Link = record({
  value: i32,
  get next() {
    return optional(Link);
  },
});

function expectEmpty({ heap }) {
  heap.collectAll();
  heap.verify();
  expect([heap.stats().liveObjects, heap.stack.depth]).toEqual([0, 0]);
}

it.each([
  [{ descriptor: [4] }, /ABI version 4, and this host knows versions 1 to 3/],
  [{ describe: "" }, /exports no function catalpa_guest/],
  [{ describe: '(func (export "catalpa_guest") (result i32) (unreachable))' }, /catalpa_guest failed/],
  [{ describe: '(func (export "catalpa_guest") (result i32) (i32.const -4))' }, /descriptor, at 4294967292, must/],
  [
    { imports: '(import "wasi_snapshot_preview1" "fd_write" (func))' },
    /imports "wasi_snapshot_preview1.fd_write", which the host does not/,
  ],
  [{ imports: '(import "host" "constructor" (func))' }, /imports "host.constructor"/],
  [{ imports: '(import "env" "base" (global i32))' }, /imports the global "env.base"/],
  [{ imports: '(import "catalpa" "refill" (func))' }, /another signature.*refill/],
  [{ memory: "(memory 1)" }, /must import its memory/],
  [{ memory: '(import "js" "mem" (memory 1))' }, /imports the memory "js.mem"/],
  [{ memory: '(import "env" "memory" (memory 1 2))' }, /limits its memory to 128 KiB/],
  [{ memory: '(import "env" "memory" (memory 1 2 shared))' }, /shared or 64-bit/],
  [{ more: '(data (i32.const 70000) "x")' }, /cannot start within the memory that it declares/],
  [{ more: "(func $start (drop (call $take))) (start $start)" }, /start function .* must call no import/],
  [{ pointer: "" }, /must export its stack pointer/],
  [{ pointer: '(global (export "__stack_pointer") i32 (i32.const 64))' }, /mutable i32 global/],
  [{ pointer: '(global (export "__stack_pointer") (mut i32) (i32.const 60000))' }, /stack must lie below its data/],
  [{ descriptor: [1, TABLE, 1e9, 0, 0] }, /type table/],
  [{ descriptor: [1, TABLE, 1, GLOBAL, 70000] }, /globals, at 4300/],
  [{ row: [NAME, 0, 500, 12] }, /"Link": refs and words together/],
  [{ row: [NAME + 4, 0, 1, 1] }, /type 1 must have a name/],
])("refuses a module with %j by name", async (parts, message) => {
  const error = await loadGuest(guestWith(parts)).catch((error) => error);
  expect([error instanceof GuestError, error.message]).toEqual([true, expect.stringMatching(message)]);
});

it.each([
  [{ types: { Chain: Link } }, /no type called "Chain"/],
  [{ types: { Link: record({ value: f64 }) } }, /"Link" has 1 references and 1 words, but its fields take 0 and 2/],
  [{ types: { Link: union({ a: Link }) } }, /Its variants are none, and not "a"/],
  [{ types: { Link: text } }, /Only a record or a union/],
  [{ imports: { plain: () => 1 } }, /must be made by hostFunction/],
  [{ heap: { roots: "lucky" } }, /roots must be/],
  [{ heap: { backing: "resizable" } }, /backing cannot be "resizable"/],
])("refuses options %#", async (options: any, message) => {
  await expect(loadGuest(guestWith(), options)).rejects.toThrow(message);
});

it("a guest's memory.grow(0) leaves the heap's views whole, or is named as the cause", async () => {
  const bytes = guestWith({ more: '(func (export "grow") (drop (memory.grow (i32.const 0))))' });
  using guest = await loadGuest(bytes, { heap: STRESS });
  using cell = guest.heap.cell(text, "kept");
  guest.call("grow");
  expect(cell.toPlain()).toBe("kept");
  const unshared = await loadGuest(bytes, { heap: { ...STRESS, backing: "wasm" } });
  expect(() => (unshared.call("grow"), unshared.heap.collect())).toThrow(/grow/);
});

it("passes scalars, records and opaque values both ways", async () => {
  const more = '(func (export "wide") (param i64) (result i64) (local.get 0))';
  const guest = await loadGuest(guestWith({ more }), { heap: STRESS, types: { Link } });
  const same = (type, value, name = "same") => guest.function(name, [type], type)(value);
  expect([same(u32, 2 ** 32 - 1), same(bool, true), same(u64, 2n ** 63n, "wide"), same(list(text), ["a"])]).toEqual([
    2 ** 32 - 1,
    true,
    2n ** 63n,
    ["a"],
  ]);
  const link = guest.function("link", [optional(Link), i32], inPlace(Link));
  guest.heap.scope(() => expect(link(link(undefined, 1), 2).next.value).toBe(1));
  expectEmpty(guest);

  expect(() => link({ value: 0.5 }, 1)).toThrow(
    new ValueError("arguments[0].value", "must be a whole number from -2147483648 to 2147483647, but is 0.5"),
  );
  expect(() => guest.function("same", [i32], Link)(12)).toThrow(/result of "same" is 12, where there is no object/);
  expect(() => guest.function("same", [text], Link)("a")).toThrow(InvalidReferenceError);
  expect(() => guest.function("same", [])).toThrow(/"same" is not \(\) → nothing/);
  expect(() => guest.function("same", [f64], i32)).toThrow(/is not \(f64\) → i32/);
  expect(() => guest.function("same", [Link], text)({ value: 1 })).toThrow(/in the place of a text/);
  guest.heap.dispose();
  expect(() => guest.call("same", 1)).toThrow(/disposed/);
});

it("calls nest in both directions, and an error unwinds only as far as it is caught", async () => {
  const module = guestWith({
    imports: '(import "host" "down" (func $down (param i32 i32) (result i32)))',
    more: `${PUSH} (func (export "down") (param $n i32) (result i32) (local $own i32) (local $rest i32)
      (call $push (local.tee $own (call $link (i32.const 0) (local.get $n))))
      (if (i32.eqz (local.get $n)) (then (unreachable)))
      (call $push (local.tee $rest (call $down (call $link (local.get $own) (i32.const -1)) (i32.sub (local.get $n) (i32.const 1)))))
      (local.set $own (call $link (local.get $rest) (i32.load offset=8 (local.get $own))))
      (global.set $sp (i32.add (global.get $sp) (i32.const 8)))
      (local.get $own))`,
  });
  const down = hostFunction([inPlace(Link), i32], optional(Link), (from, n) => {
    try {
      return { value: 10 * from.next.value, next: guest.function("down", [i32], Link)(n) };
    } catch (error) {
      expect([error instanceof WebAssembly.RuntimeError, from.next.value]).toEqual([true, 1]);
      return undefined;
    }
  });
  const guest = await loadGuest(module, { heap: STRESS, types: { Link }, imports: { down } });
  expect(guest.function("down", [i32], Link)(2)).toEqual({ value: 2, next: { value: 20, next: { value: 1 } } });
  expectEmpty(guest);
});

it("after an overflow of the stack, or exhaustion, the stack is unwound and the heap verifies", async () => {
  const more = `${PUSH}
    (func $deep (export "deep") (param i32) (call $push (local.get 0)) (call $deep (call $link (local.get 0) (i32.const 0))))
    (func $spin (export "spin") (call $spin) (drop (call $take)))
    (func (export "fill") (call $push (i32.const 0))
      (loop $more (i32.store (global.get $sp) (call $link (i32.load (global.get $sp)) (i32.const 0))) (br $more)))`;
  const guest = await loadGuest(guestWith({ more }), {
    heap: { maxHeapBytes: 2 ** 18, nurseryBytes: 2 ** 16, verify: true },
  });
  for (const [name, error] of [
    ["deep", StackOverflowError],
    ["spin", RangeError],
    ["fill", HeapExhaustedError],
    ["deep", /stack of 4 KiB is full/],
  ] as any) {
    expect(() => guest.call(name, 0)).toThrow(error);
    expectEmpty(guest);
  }
});

it.each([
  ["its header", 0x7770, 0],
  ["a reference", 8, 0x12345678],
  ["a reference that points to itself", 8, undefined],
])("an object that a trap left without %s is harmless", async (_, header, field) => {
  const more = `(func (export "unfinished") (i32.store (i32.const ${GLOBAL}) (call $take)) (unreachable))`;
  const guest = await loadGuest(guestWith({ more }), { heap: { verify: true } });
  const { words } = guest.heap;
  const slot = (guest.call("link", 0, 0) as number) + 12;
  words.set([header, field ?? slot], slot / 4);
  expect(() => guest.call("unfinished")).toThrow(WebAssembly.RuntimeError);
  expect(words[GLOBAL / 4]).toBe(slot);
  guest.heap.collect();
  guest.call("poke", GLOBAL, 0);
  expectEmpty(guest);
});

it("the verifier reports a write that makes an old object point to a young one", async () => {
  const guest = await loadGuest(guestWith(), { heap: { verify: true } });
  const old = guest.call("link", 0, 1) as number;
  guest.call("poke", GLOBAL, old + 9);
  guest.heap.collect();
  expect(guest.heap.typeOf(old).name).toBe("Link");
  guest.call("poke", old + 4, guest.call("link", 0, 2));
  expect(() => guest.heap.collect()).toThrow(VerificationError);
  expect(() => guest.heap.verify()).toThrow(/must not be written to after its birth/);
});

it("the verifier finds a reference to the heap's tables before a collection follows it", async () => {
  const guest = await loadGuest(guestWith(), { heap: { verify: true, maxHeapBytes: 2 ** 21 } });
  guest.heap.stack.push(guest.call("link", 70_000, 0) as number);
  expect(() => guest.heap.collect()).toThrow(/reference 0 of .*Link.* is to .*no object/);
});

it("passes dates, literals and narrow numbers as numbers, and tuples as references", async () => {
  const more = '(func (export "double") (param f64) (result f64) (f64.mul (local.get 0) (f64.const 2)))';
  using guest = await loadGuest(guestWith({ more }), { heap: STRESS });
  const call = (name, from, to, value) => guest.function(name, [from], to)(value);
  const [State, Pair] = [oneOf("new", "paid"), tuple(text, date)];
  expect([call("double", date, date, new Date(21)), call("double", f32, f32, 0.25)]).toEqual([new Date(42), 0.5]);
  expect([call("same", State, i32, "paid"), call("same", i32, State, 0), call("same", i32, i8, 0x1ff)]).toEqual([
    1,
    "new",
    -1,
  ]);
  expect(call("same", Pair, Pair, ["a", new Date(1)])).toEqual(["a", new Date(1)]);
  expect(() => call("same", i32, State, 2)).toThrow(/has given 2 for a oneOf of 2 literals/);
});

it("compacts around what the guest's stack and globals hold", async () => {
  using guest = await loadGuest(guestWith(), { heap: { verify: true } });
  const { heap } = guest;
  const [link, poke] = [guest.function("link", [i32, i32], i32), guest.function("poke", [i32, i32])];
  const held = Array.from({ length: 8000 }, (_, i) => heap.handles.create(link(0, i)));
  heap.collect();
  held.forEach((handle, i) => i % 100 && heap.handles.release(handle));
  const [pinned, moved] = [4000, 2000].map((i) => heap.handles.get(held[i]));
  poke(GLOBAL, pinned);
  heap.compact();
  const now = [4000, 2000].map((i) => heap.handles.get(held[i]));
  expect([now[0], now[1] === moved, heap.words[(now[1] >>> 2) + 2]]).toEqual([pinned, false, 2000]);
  expect(heap.stats().fragmentedBytes).toBeLessThan(8192);
});

it("a root strategy keeps its stack maps on a guest's heap", async () => {
  const roots = { name: "none", hasStackMaps: true, scan: () => undefined };
  const { heap } = await loadGuest(guestWith({}), { heap: { roots, verify: true } });
  heap.stack.push(raw.record("Box", []).on(heap).create());
  heap.collectAll();
  expect(heap.stats().liveObjects).toBe(0);
});
