import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as c from "@catalpa/gc";
import { load, openCheckpoints, save } from "@catalpa/gc/node";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { KiB, expectLive, randomFrom, sized } from "../../../../tooling/test/heaps.js";
import { STORES } from "../store-model.js";
import { bytesOf } from "./helpers.js";

const WRITER = fileURLToPath(new URL("writer.mjs", import.meta.url));
const numbered = (count) => Array.from({ length: count }, (_, i) => [i, `value ${i}`]);
let folder, path, heap;

beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), "catalpa-files-"));
  path = join(folder, "data.catalpa");
  heap = c.createHeap({ nurseryBytes: 64 * KiB });
});
afterEach(() => fs.rmSync(folder, { recursive: true }));

/** The one version that the writer's file has throughout. */
async function writtenVersion() {
  using store = await load(path, heap, c.i32, c.text, { onTornCheckpoint() {} });
  const versions = new Set([...store].filter(([key]) => key % 10 === 0).map(([, value]) => Number(value)));
  expect([store.size, versions.size]).toEqual([3000, 1]);
  return [...versions][0];
}

describe("save", () => {
  it("writes the stream's bytes, gives the event loop turns, and keeps the order of its calls", async () => {
    const store = heap.store(c.i32, c.text, numbered(50_000));
    let turns = 0;
    const count = () => (turns++, (timer = setImmediate(count)));
    let timer = setImmediate(count);
    await save(pathToFileURL(path), store);
    clearImmediate(timer);
    expect(turns).toBeGreaterThan(10);
    expect(fs.readFileSync(path).equals(await bytesOf(store))).toBe(true);
    await Promise.all([save(path, store), (store.clear(), save(path, store)), store.release()]);
    expect([(await load(path, heap, c.i32, c.text)).size, fs.readdirSync(folder)]).toEqual([0, ["data.catalpa"]]);
    expectLive(heap, 0);
  });

  it("keeps a link and a file's mode, and says why it cannot write or read", async () => {
    const cell = heap.cell(c.i32, 1);
    fs.writeFileSync(path, "", { mode: 0o600 });
    fs.symlinkSync("data.catalpa", join(folder, "link"));
    await save(join(folder, "link"), cell);
    expect([(await load(path, heap, c.i32)).toPlain(), fs.statSync(path).mode & 0o777]).toEqual([1, 0o600]);
    await expect(save(folder, cell)).rejects.toThrow("no ordinary file");
    await expect(save(join(folder, "no/where"), cell)).rejects.toMatchObject({ code: "ENOENT" });
    await expect(load(join(folder, "none"), heap, c.i32)).rejects.toMatchObject({ code: "ENOENT" });
    await expect(save(3, cell)).rejects.toThrow("must be a string or a file URL");
  });
});

describe.each(["save", "checkpoints"])("the file of a writer that uses %s", (mode) => {
  it("has a whole version, and no older than the last that it reported, whenever it is killed", async () => {
    const random = randomFrom(4);
    for (let round = 0; round < sized(2, 200); round++) {
      // Every other time there is a second writer.
      const writers = Array.from({ length: 1 + (round % 2) }, () => spawn(process.execPath, [WRITER, path, mode]));
      let output = "";
      writers[0].stdout.on("data", (data) => (output += data));
      const closed = writers.map((writer) => once(writer, "close"));
      await Promise.all(writers.map(({ stdout }) => once(stdout, "data")));
      await setTimeout(random(120));
      for (const writer of writers) writer.kill("SIGKILL");
      await Promise.all(closed);
      // Of two that make checkpoints, one is refused.
      expect(output).toMatch(round % 2 ? /^[\d\n]*(foreign\n)?$/ : /^[\d\n]+$/);
      expect(await writtenVersion()).toBeGreaterThanOrEqual(round % 2 ? 1 : Number(output.trim().split("\n").at(-1)));
    }
    await save(path, heap.cell(c.i32, 1));
    expect(fs.readdirSync(folder)).toEqual(["data.catalpa"]);
  });

  it.skipIf(process.platform === "win32")("stays whole when there is no more room", async () => {
    await save(
      path,
      heap.store(
        c.i32,
        c.text,
        numbered(3000).map(([key]) => [key, "0"]),
      ),
    );
    const limit = `trap '' XFSZ; ulimit -f ${mode === "save" ? 300 : 800}; exec "$@"`;
    const { stdout } = spawnSync("bash", ["-c", limit, "-", process.execPath, WRITER, path, mode], {
      encoding: "utf8",
    });
    const [problem, last = 0] = stdout.trim().split("\n").reverse();
    expect([problem, await writtenVersion(), fs.readdirSync(folder)]).toEqual([
      "EFBIG",
      Number(last),
      ["data.catalpa"],
    ]);
  });
});

describe("checkpoints", () => {
  it.each(Object.keys(STORES))("of %s append what has changed, until the file is written anew", async (kind) => {
    const random = randomFrom(2);
    const [K, keyOf, V, valueOf] = STORES[kind];
    const store = heap.store(K, V);
    for (let n = 0; n < 1000; n++) store.set(keyOf(n), valueOf(n));
    const file = await openCheckpoints(path, store);
    const wholeBytes = fs.statSync(path).size;
    expect(await file.checkpoint()).toEqual({ bytes: 0, isWhole: false });
    store.set(keyOf(1), valueOf(2));
    expect((await file.checkpoint()).bytes).toBeLessThan(100);
    for (let isWhole = false, round = 0; !isWhole; round++) {
      for (let n = 0; n < 50 << round; n++)
        store.set(keyOf(random(9000)), valueOf(random(1000))).delete(keyOf(random(9000)));
      const size = fs.statSync(path).size;
      ({ isWhole } = await file.checkpoint());
      expect(isWhole).toBe(size - wholeBytes >= Math.max(64 * KiB, wholeBytes));
      using loaded = await load(path, heap, K, V);
      expect([...loaded.diff(store)]).toEqual([]);
    }
    store.clear();
    await file.close();
    expect((await load(path, heap, K, V)).size).toBe(0);
    await expect(file.checkpoint()).rejects.toThrow("has been closed");
    expectLive(heap, 0);
  });

  it("a torn one is dropped with a word, and a fault before the last is refused", async () => {
    const store = heap.store(c.i32, c.text, numbered(3));
    const file = await openCheckpoints(path, store);
    const ends = [fs.statSync(path).size];
    for (const key of [0, 1]) {
      store.set(key + 10, "new").delete(key);
      ends.push(ends.at(-1) + (await file.checkpoint()).bytes);
    }
    await file.close();
    const bytes = fs.readFileSync(path);
    const open = async (changed) => {
      const torn = [];
      const loaded = await c.loadFromStream(changed, heap, c.i32, c.text, {
        onTornCheckpoint: ({ bytes }) => torn.push(bytes),
      });
      return [[...loaded.keys()].sort((a, b) => a - b), torn];
    };
    for (let at = ends[1] + 1; at < ends[2]; at++) {
      expect(await open(bytes.subarray(0, at))).toEqual([[1, 2, 10], [at - ends[1]]]);
      expect(await open(Buffer.from(bytes).fill(0, at))).toEqual([[1, 2, 10], [ends[2] - ends[1]]]);
    }
    for (let at = ends[0]; at < ends[2] - 17; at++)
      await expect(open(bytes.with(at, ~bytes[at]))).rejects.toMatchObject({ code: "damaged" });
    using warn = vi.spyOn(console, "warn").mockImplementation(() => undefined);
    fs.truncateSync(path, ends[0] + 5);
    expect((await load(path, heap, c.i32, c.text)).size).toBe(3);
    expect(warn).toHaveBeenCalledWith(expect.stringContaining("dropped a torn checkpoint of 5 bytes"));
  });

  it("follow a cell, and write the file anew if somebody has replaced it", async () => {
    const cell = heap.cell(c.json, { count: 0 });
    await using file = await openCheckpoints(path, cell);
    expect((await file.checkpoint()).bytes).toBe(0);
    cell.set({ count: 1 });
    expect(await Promise.all([file.checkpoint(), file.checkpoint()])).toMatchObject([
      { isWhole: false },
      { isWhole: false },
    ]);
    expect((await load(path, heap, c.json)).toPlain()).toEqual({ count: 1 });
    await save(path, heap.cell(c.i32, 1));
    expect((await file.checkpoint()).isWhole).toBe(true);
    expect((await load(path, heap, c.json)).toPlain()).toEqual({ count: 1 });
  });
});

it.each(["checkpoint", "close", "open"])(
  "%s takes the version at the call, though the store is then cleared and released",
  async (call) => {
    const store = heap.store(c.i32, c.string, call === "open" ? numbered(3) : []);
    const opened = openCheckpoints(path, store);
    const file = call === "open" ? undefined : await opened;
    store.set(1, "value 1").set(2, "value 2").set(0, "value 0");
    const done = file?.[call]() ?? opened;
    store.clear();
    store.release();
    await done;
    await (await opened).close();
    expectLive(heap, 0);
    expect(new Map(await load(path, heap, c.i32, c.string))).toEqual(new Map(numbered(3)));
  },
);
