import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { GuestError, loadGuest } from "../src/index.js";
import { linkGuest } from "../src/link/index.js";
import { prepareGuest } from "../src/prepare/index.js";
import { GLOBAL, NAME, TABLE, TOP, guestWith } from "./helpers.js";

const MiB = 2 ** 20;
const fixture = (name) => readFileSync(new URL(`../../../tooling/test/fixtures/${name}`, import.meta.url));
const ABI_3 = [3, TABLE, 1, GLOBAL, GLOBAL + 4, 1, 8192];
/** `grow` adds to the list in the global. */
const LIST = `(func $grow (export "grow") (param $n i32)
    (loop $again (i32.store (i32.const ${GLOBAL}) (call $link (i32.load (i32.const ${GLOBAL})) (local.get $n)))
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1))))))
  (func (export "drop") (i32.store (i32.const ${GLOBAL}) (i32.const 0)))
  (func $down (export "down") (global.set $sp (i32.sub (global.get $sp) (i32.const 64)))
    (i32.store (global.get $sp) (call $link (i32.const 0) (i32.const 0))) (call $down))`;

async function started(parts, options = {}, imports = {}): Promise<any> {
  const linked = await linkGuest(guestWith({ descriptor: ABI_3, ...parts, more: LIST + (parts.more ?? "") }), options);
  return (await WebAssembly.instantiate(linked, imports)).instance.exports;
}

function causeOf(guest) {
  const bytes = new Uint8Array(guest.memory.buffer, guest.catalpa_error(), 400);
  return guest.catalpa_error() === 0 ? undefined : Buffer.from(bytes.subarray(0, bytes.indexOf(0))).toString();
}

describe.each(["v1/guest.wasm", "guests-v2/binary-trees.wasm"])("the released guest %s", (name) => {
  it.each([{}, { stress: 1 }, { pacing: "none", nurseryBytes: 2 ** 16 }])(
    "links as it is, with %j",
    async (heap: any) => {
      const linked = await linkGuest(fixture(name), { heap });
      const { module, instance } = await WebAssembly.instantiate(linked);
      expect([WebAssembly.Module.imports(module), (instance.exports.run as any)(6)]).toEqual([[], 4398n]);
      expect(linked.length - fixture(name).length).toBeLessThanOrEqual(48 * 1024);
    },
  );

  it("loads as a compiled module", async () => {
    using guest = await loadGuest(new WebAssembly.Module(fixture(name)), {
      heap: { stress: 1, maxHeapBytes: 2 * MiB },
    });
    using fromBytes = await loadGuest(fixture(name));
    expect([guest.call("run", 6), guest.heap.settings.baseAddress]).toEqual([
      4398n,
      fromBytes.heap.settings.baseAddress,
    ]);
  });
});

it.each([
  ["(memory 1 9)", /limits its memory to 576 KiB/],
  ["(memory 1 40000 shared)", /neither shared nor/],
])("a compiled module with %s is refused", async (memory, message) => {
  const module = new WebAssembly.Module(guestWith({ memory: `(import "env" "memory" ${memory})` }));
  await expect(loadGuest(module)).rejects.toThrow(message);
});

it("starts with the guest's own memory, grows up to the limit, and counts as a hosted heap does", async () => {
  const heap = { maxHeapBytes: 8 * MiB };
  const guest = await started({}, { heap });
  guest._initialize();
  expect([guest.memory.buffer.byteLength, guest.catalpa_heap_bytes()]).toEqual([2 ** 16, 0]);
  using hosted = await loadGuest(guestWith({ descriptor: ABI_3, more: LIST }), { heap });
  guest.grow(300_000);
  hosted.call("grow", 300_000);
  guest.catalpa_collect();
  hosted.heap.collectAll();
  expect(hosted.heap.stats()).toMatchObject({
    allocatedBytes: guest.catalpa_allocated_bytes(),
    liveBytes: guest.catalpa_live_bytes(),
    liveObjects: guest.catalpa_live_objects(),
    maxLiveBytes: guest.catalpa_max_live_bytes(),
  });
  expect(guest.catalpa_pauses()).toBeGreaterThan(3 * guest.catalpa_collections());
  expect(guest.catalpa_collections()).toBeGreaterThan(1);

  expect(() => guest.grow(MiB)).toThrow(WebAssembly.RuntimeError);
  expect(causeOf(guest)).toBe("The heap is full at 8 MiB. Let go of some data, or link with a larger --max-heap.");
  expect(guest.catalpa_heap_bytes() / MiB).toBeCloseTo(7.8, 0);
  expect(guest.memory.buffer.byteLength).toBeLessThan(18 * MiB);
  guest.drop();
  guest.grow(300_000);
  expect(causeOf(guest)).toBeUndefined();
});

it.each([{}, { stress: 1 }])("with %j, goes on after its stack has overflowed", async (heap) => {
  const guest = await started({}, { heap });
  for (let round = 0; round < 3; round++) {
    expect(() => guest.down()).toThrow(WebAssembly.RuntimeError);
    expect(causeOf(guest)).toMatch(/^The guest's stack of 4 KiB is full\..*used\.$/);
    guest.grow(10);
    guest.catalpa_compact();
    expect(guest.catalpa_live_objects()).toBe(10 * (round + 1));
  }
});

it("goes on after the engine's stack has overflowed, wherever that is", async () => {
  const more = '(func $deep (export "deep") (drop (call $link (i32.const 0) (i32.const 0))) (call $deep))';
  const guest = await started({ more }, { heap: { stress: 40 } });
  guest.grow(100);
  for (let round = 0; round < 5; round++) expect(() => guest.deep()).toThrow(RangeError);
  guest.catalpa_collect();
  expect(guest.catalpa_live_objects()).toBe(100);
});

it("does not trace an object that a trap has left unfinished", async () => {
  const more = `(func (export "half") (local $p i32) (i32.store (i32.const ${GLOBAL}) (local.tee $p (call $take)))
    (i32.store (local.get $p) (i32.const 8)) (i32.store offset=4 (local.get $p) (i32.const 0x7ffffff0)) (unreachable))`;
  const guest = await started({ more });
  expect(() => guest.half()).toThrow(/unreachable/);
  expect(causeOf(guest)).toBeUndefined();
  guest.catalpa_collect();
  expect(guest.catalpa_live_objects()).toBe(1);
});

it("poisons what it frees under stress", async () => {
  const guest = await started({}, { heap: { stress: 1 } });
  const lost = guest.link(0, 7);
  guest.grow(3);
  expect(new Uint32Array(guest.memory.buffer)[lost / 4 + 2]).toBe(0xdeadbeed);
});

it.each([
  ["(call $refill (i32.const 2))", /type that is not among its 1/],
  ["(drop (call $array (i32.const -1) (i32.const 1)))", /array's length must be/],
  ["(drop (call $get (i32.const 5)))", /weak handle that is none/],
  ["(drop (call $weak (i32.const 0) (i32.const 1) (i32.const 0)))", /must export catalpa_finalize/],
  ["(drop (call $weak (i32.add (call $take) (i32.const 4)) (i32.const 0) (i32.const 0)))", /where there is no object/],
])("says why %s traps", async (code, message) => {
  const imports = `(import "catalpa" "array" (func $array (param i32 i32) (result i32)))
    (import "catalpa" "weak_get" (func $get (param i32) (result i32)))
    (import "catalpa" "weak_new" (func $weak (param i32 i32 i32) (result i32)))`;
  const guest = await started({ imports, more: `(func (export "run") ${code})` });
  expect(() => guest.run()).toThrow(WebAssembly.RuntimeError);
  expect(causeOf(guest)).toMatch(message);
});

it("keeps the guest's imports, tables, start function and other exports", async () => {
  const imports = '(import "host" "twice" (func $twice (param i32) (result i32)))';
  const more = `(table $table (export "table") 3 funcref) (elem (i32.const 0) $twice $grow $refill)
    (global $count (export "count") (mut i32) (i32.const 0))
    (func $begin (global.set $count (i32.const 5))) (start $begin)
    (func (export "_initialize") (global.set $count (i32.add (global.get $count) (i32.const 1))))
    (func (export "run") (result i32) (call_indirect (param i32) (i32.const 1) (i32.const 2))
      (call_indirect (param i32) (result i32) (global.get $count) (i32.const 0)))
    (func (export "more") (result i32) (memory.grow (i32.const 1)))
    (export "again" (func $twice))`;
  const guest = await started({ imports, more }, {}, { host: { twice: (n) => 2 * n } });
  expect([guest.count.value, guest.run(), guest._initialize(), guest.run()]).toEqual([5, 12, undefined, 12]);
  expect([guest.table.get(0)(4), guest.again(5), guest.more()]).toEqual([8, 10, -1]);
  expect(Object.keys(guest)).not.toContain("catalpa_guest");
});

it("keeps the frames below a call back in, and drops them when an import has thrown", async () => {
  const more = `(func (export "run") (result i32) (global.set $sp (i32.sub (global.get $sp) (i32.const 16)))
    (i32.store (global.get $sp) (call $link (i32.const 0) (i32.const 7))) (call $out)
    (i32.load offset=8 (i32.load (global.get $sp))) (global.set $sp (i32.add (global.get $sp) (i32.const 16))))`;
  let out = () => (expect(() => guest.down()).toThrow(), guest.grow(5), guest.drop());
  const guest = await started(
    { imports: '(import "env" "out" (func $out))', more },
    { heap: { stress: 1 } },
    { env: { out: () => out() } },
  );
  expect(guest.run()).toBe(7);
  out = () => JSON.parse("");
  expect(() => guest.run()).toThrow(SyntaxError);
  guest.catalpa_unwind();
  guest.catalpa_collect();
  expect(guest.catalpa_live_objects()).toBe(0);
});

it("gives each size of object the slot that a hosted heap gives it", async () => {
  for (const words of [0, 1, 62, 63, 64, 71, 72, 127, 128, 300, 510]) {
    const parts = { descriptor: ABI_3, row: [NAME, 0, 0, words] };
    using hosted = await loadGuest(guestWith(parts));
    const row = (memory) => [...new Int32Array(memory.buffer, TABLE + 16, 2)];
    expect(row((await started(parts)).memory)).toEqual(row(hosted.heap.memory));
  }
});

describe("refuses", () => {
  const unprepared = guestWith({ more: '(func (export "catalpa_unprepared"))' });
  it.each([
    ["text", async () => Buffer.from("(module)"), /no WebAssembly module/],
    ["an empty module", async () => Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0), /no Catalpa guest/],
    ["an unprepared module", async () => unprepared, /has not been prepared/],
    ["a linked module", () => linkGuest(guestWith()), /linked with the collector already/],
    [
      "an unknown service",
      async () => guestWith({ imports: '(import "catalpa" "toString" (func))' }),
      /"catalpa.toString", which/,
    ],
    [
      "a wrong signature",
      async () => guestWith({ imports: '(import "catalpa" "collect" (func (param f64)))' }),
      /as \(f64\) → \(\), and it is \(\) → \(\)/,
    ],
    ["a small maximum", async () => guestWith({ memory: '(import "env" "memory" (memory 1 9))' }), /limits its memory/],
    [
      "a stack above the data",
      async () => guestWith({ pointer: `(global $sp (export "__stack_pointer") (mut i32) (i32.const ${2 * TOP}))` }),
      /--stack-first/,
    ],
  ])("%s", async (_, make, message) => {
    const error = await linkGuest(await make()).catch((error) => error);
    expect([error instanceof GuestError, error.message]).toEqual([true, expect.stringMatching(message)]);
  });

  it("to load or to prepare a linked module", async () => {
    const linked = await linkGuest(guestWith());
    await expect(loadGuest(linked)).rejects.toThrow(/linked with the collector already/);
    expect(() => prepareGuest(linked)).toThrow(/linked with the collector already/);
  });

  it.each([
    [{ heap: { rc: "eager" } }, /rc needs a host/],
    [{ heap: { maxHeapBytes: 5 } }, /maxHeapBytes must be/],
    [{ mallocBytes: -1 }, /mallocBytes must be/],
    [{ stress: 1 }, /stress/],
  ])("%j", (options: any, message) =>
    expect(linkGuest(guestWith({ descriptor: ABI_3 }), options)).rejects.toThrow(message),
  );
});

it("a guest may pass the host's references along", async () => {
  const guest = await started({ more: '(func (export "pass") (param externref) (result externref) (local.get 0))' });
  expect(guest.pass("anything")).toBe("anything");
});
