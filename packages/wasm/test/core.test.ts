import { afterEach, expect, it, vi } from "vitest";
import { loadGuest } from "../src/index.js";
import { GLOBAL, TABLE, guestWith } from "./helpers.js";

afterEach(() => (vi.restoreAllMocks(), vi.unstubAllGlobals()));

/** Keeps a list in its global, and lets it go after every 100,000 links. */
const GROW = `(func (export "grow") (param $n i32)
  (loop $again
    (i32.store (i32.const ${GLOBAL}) (call $link (i32.load (i32.const ${GLOBAL})) (local.get $n)))
    (if (i32.eqz (i32.rem_u (local.get $n) (i32.const 100000))) (then (i32.store (i32.const ${GLOBAL}) (i32.const 0))))
    (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1))))))`;

it.each([{}, { pacing: "none" }, { maxHeapBytes: 2 ** 21 }])(
  "with %j, a guest's collections call no JavaScript but the clock",
  async (heap) => {
    const called = new Set();
    let core;
    const watch = ([name, value]) => {
      const isJavaScript = typeof value === "function" && !String(value).includes("[native code]");
      return [name, isJavaScript ? (...values) => (called.add(name), value(...values)) : value];
    };
    const { Instance } = WebAssembly;
    vi.spyOn(WebAssembly, "Instance").mockImplementation(function (module, all) {
      if (!all.imports) return new Instance(module, all);
      return (core = new Instance(module, {
        ...all,
        imports: Object.fromEntries(Object.entries(all.imports).map(watch)),
      }));
    });
    const instantiate = vi.spyOn(WebAssembly, "instantiate");
    using guest = await loadGuest(guestWith({ more: GROW }), { heap });
    expect(instantiate.mock.lastCall[1].catalpa.refill).toBe(core.exports.guestRefill);

    guest.heap.onPause(() => undefined)();
    expect(guest.heap.stats().collections).toBe(0);
    guest.call("grow", 3_000_000);
    guest.heap.compact();
    expect(guest.heap.stats().collections).toBeGreaterThan(3);
    expect([...called]).toEqual(["readClock"]);
  },
);

it("keeps its cursors in the guest's own table, and takes none of them for a root", async () => {
  const cursors = 8192;
  using guest = await loadGuest(guestWith({ descriptor: [3, TABLE, 1, GLOBAL, 16_384, 1, cursors] }), {
    heap: { verify: true },
  });
  const link = guest.call("link", 0, 1) as number;
  expect(guest.heap.words[(cursors + (12 - 8) * 8) / 4]).toBe(link + 12);
  guest.heap.collectAll();
  expect(guest.heap.stats().liveObjects).toBe(0);
});

it.each([
  [TABLE, /must be 4096 bytes of zeros/],
  [65_000, /table of cursors, at 65000, must .* lie within/],
])("refuses a table of cursors at %i", async (cursors, message) => {
  await expect(loadGuest(guestWith({ descriptor: [3, TABLE, 1, GLOBAL, GLOBAL + 4, 1, cursors] }))).rejects.toThrow(
    message,
  );
});
