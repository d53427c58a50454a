// One file has one writer, gets only what was committed, and every call ends.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { join } from "node:path";
import * as c from "@catalpa/gc";
import { load, openCheckpoints, save } from "@catalpa/gc/node";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { expectLive } from "../../../../tooling/test/heaps.js";
import { bytesOf, many, useFolder } from "./helpers.js";

const at = useFolder();
const onDisk = async (path = at.path) => Object.fromEntries(await load(path, c.createHeap(), c.string, c.i32));
const storeOf = (entries, heap = c.createHeap()) => heap.store(c.string, c.i32, Object.entries(entries));

/** The arguments for another process, which has `c`, `n` for the files, `path`, and an empty `store`. */
function programOf(code) {
  const from = (path) => JSON.stringify(new URL(`../../../gc/dist/${path}index.js`, import.meta.url).href);
  const start = `import * as c from ${from("")}; import * as n from ${from("node/")};
    const path = process.argv[1], store = c.createHeap().store(c.string, c.i32);`;
  return ["--input-type=module", "-e", start + code, at.path];
}

describe("a path", () => {
  it("leads where it leads for fs, and all names of a file share one order", async () => {
    fs.mkdirSync(join(at.folder, "releases/7"), { recursive: true });
    fs.symlinkSync("releases/7", join(at.folder, "current"));
    fs.symlinkSync("../../data.catalpa", join(at.folder, "releases/7/state"));
    const store = storeOf(Object.fromEntries(many(30_000, (i) => [i, i])));
    const saves = [save(at.path, store), save(`${at.folder}/current/../7/state`, storeOf({ a: 1 }))];
    await Promise.all([...saves, save(join(at.folder, "current/state"), storeOf({ a: 2 }))]);
    expect([await onDisk(), fs.readdirSync(at.folder).sort()]).toEqual([
      { a: 2 },
      ["current", "data.catalpa", "releases"],
    ]);
    fs.symlinkSync("loop", join(at.folder, "loop"));
    await expect(save(join(at.folder, "loop"), store)).rejects.toMatchObject({ code: "ELOOP" });
  });

  it.runIf(process.getuid?.() === 0)("keeps its owner, group and mode", async () => {
    await save(at.path, storeOf({}));
    fs.chownSync(at.path, 4321, 4322);
    fs.chmodSync(at.path, 0o666);
    await save(at.path, storeOf({}));
    expect(fs.statSync(at.path)).toMatchObject({ uid: 4321, gid: 4322, mode: 0o100666 });
  });
});

describe("a second writer", () => {
  it("that has locked the file does not erase what the first wrote after it was loaded", async () => {
    const write = (key) =>
      spawnSync(process.execPath, programOf(`await (await n.openCheckpoints(path, store.set("${key}", 1))).close();`));
    const loaded = () => load(at.path, c.createHeap(), c.string, c.i32);
    write("early");
    const stale = await loaded();
    write("late");
    await expect(openCheckpoints(at.path, stale, { exclusive: true })).rejects.toMatchObject({ conflict: "replaced" });
    const fresh = await loaded();
    for (const key of ["a", "b"])
      await (await openCheckpoints(at.path, fresh.set(key, 2), { exclusive: true })).close();
    expect(await onDisk()).toEqual({ late: 1, a: 2, b: 2 });
  });

  it.each([false, true])("keeps its checkpoints when the first goes on, with changes: %s", async (hasChanges) => {
    const store = storeOf({});
    const file = await openCheckpoints(at.path, store);
    spawnSync(
      process.execPath,
      programOf(`const file = await n.openCheckpoints(path, store); store.set("paid", 1); await file.close();`),
    );
    if (hasChanges) store.set("lost", 1);
    await expect(file.close()).rejects.toMatchObject({ name: "FileError", conflict: "replaced", file: at.path });
    expect(await onDisk()).toEqual({ paid: 1 });
  });

  it("is refused by an exclusive one, which it names, until that is killed", async () => {
    const code = `await n.openCheckpoints(path, store.set("a", 1), { exclusive: true }); console.log(); setInterval(() => {}, 1000);`;
    const first = spawn(process.execPath, programOf(code));
    onTestFinished(() => void first.kill());
    await once(first.stdout, "data");
    const refusal = { name: "FileError", conflict: "locked", message: expect.stringContaining(`process ${first.pid}`) };
    await expect(openCheckpoints(at.path, storeOf({}))).rejects.toMatchObject(refusal);
    await expect(save(at.path, storeOf({}))).rejects.toMatchObject(refusal);
    expect(await onDisk()).toEqual({ a: 1 });
    first.kill("SIGKILL");
    await once(first, "close");
    // This is how format 1's releases name a temporary file.
    fs.writeFileSync(join(at.folder, `.data.catalpa.${first.pid}.${crypto.randomUUID()}.tmp`), "");
    await (await openCheckpoints(at.path, storeOf({ b: 2 }), { exclusive: true })).close();
    expect([await onDisk(), fs.readdirSync(at.folder)]).toEqual([{ b: 2 }, ["data.catalpa"]]);
  });

  it("is refused by default where there are members, in one process too", async () => {
    const members = { store: storeOf({}) };
    const [first, second] = await Promise.allSettled([0, 1].map(() => openCheckpoints(at.path, members)));
    expect(second.reason).toMatchObject({ conflict: "locked" });
    await first.value.close();
    await using one = await openCheckpoints(at.path, members, { exclusive: false });
    await using other = await openCheckpoints(at.path, members, { exclusive: false });
    expect([await other.checkpoint(), await one.checkpoint()]).toMatchObject([{ bytes: 0 }, { isWhole: true }]);
  });

  it("that has rewritten the file in place is not appended to", async () => {
    const store = storeOf({ a: 1 });
    await using file = await openCheckpoints(at.path, store);
    fs.writeFileSync(at.path, await bytesOf(storeOf({ a: 5 })));
    store.set("b", 2);
    expect([(await file.checkpoint()).isWhole, await onDisk()]).toEqual([true, { a: 1, b: 2 }]);
  });
});

it("a file of format 1 can be checkpointed on from", async () => {
  fs.copyFileSync("tooling/test/fixtures/saved-v1/checkpoints.catalpa", at.path);
  const { Row, rows } = (await import("../../../../tooling/test/every-type.js")).everyType(c);
  const store = await load(at.path, c.createHeap(), c.string, Row);
  const file = await openCheckpoints(at.path, store);
  store.delete(rows[0][0]);
  await file.close();
  expect(new Map(await load(at.path, c.createHeap(), c.string, Row))).toEqual(new Map(rows.slice(1)));
});

describe.each(["heap", "store"])("in a batch of the %s", (owner) => {
  it.each(
    ["save", "stream", "open", "checkpoint", "close"].flatMap((call) => [
      [call, false],
      [call, true],
    ]),
  )("%s takes the state in which the outermost ends, undone: %s", async (call, isUndone) => {
    const heap = c.createHeap();
    const store = storeOf({ a: 100, b: 0 }, heap);
    const file = ["checkpoint", "close"].includes(call) ? await openCheckpoints(at.path, store) : undefined;
    const calls = {
      save: () => save(at.path, store),
      stream: async () => fs.writeFileSync(at.path, await bytesOf(store)),
      open: () => openCheckpoints(at.path, store),
    };
    let done;
    const transfer = () =>
      ({ heap, store })[owner].batch(() => {
        store.batch(() => void (store.set("a", 50), (done = file?.[call]() ?? calls[call]())));
        store.set("b", isUndone ? 0.5 : 50);
      });
    if (isUndone) expect(transfer).toThrow(c.ValueError);
    else transfer();
    store.set("later", 1);
    await done;
    expect(await onDisk()).toEqual(isUndone ? { a: 100, b: 0 } : { a: 50, b: 50 });
  });
});

describe("a call that is aborted", () => {
  const large = (heap) =>
    heap.store(
      c.i32,
      c.json,
      many(40_000, (i) => [i, [i]]),
    );
  /** A signal that is aborted after some turns of the event loop. */
  function abortedAfter(turns) {
    const controller = new AbortController();
    const wait = () => (turns-- > 0 ? setImmediate(wait) : controller.abort(new Error("enough")));
    wait();
    return { signal: controller.signal };
  }

  it.each([0, 1, 4])("after %i turns leaves the file and the heap as they were", async (turns) => {
    const heap = c.createHeap();
    const store = large(heap);
    const bytes = await bytesOf(store);
    await save(at.path, storeOf({ a: 1 }));
    await expect(save(at.path, store, abortedAfter(turns))).rejects.toThrow("enough");
    await expect(openCheckpoints(at.path, { store }, abortedAfter(turns))).rejects.toThrow("enough");
    await expect(
      (async () => new Response(c.saveToStream(store, abortedAfter(turns))).arrayBuffer())(),
    ).rejects.toThrow("enough");
    expect([await onDisk(), fs.readdirSync(at.folder)]).toEqual([{ a: 1 }, ["data.catalpa"]]);
    fs.writeFileSync(at.path, bytes);
    await expect(load(at.path, heap, c.i32, c.json, abortedAfter(turns))).rejects.toThrow("enough");
    store.release();
    expectLive(heap, 0);
  });

  it("ends though its stream has stalled, and gives that back", async () => {
    const stream = new ReadableStream({ pull: () => new Promise(() => {}) });
    await expect(c.loadFromStream(stream, c.createHeap(), c.i32, abortedAfter(3))).rejects.toThrow("enough");
    expect(stream.locked).toBe(false);
  });
});

it("calls settle under fake timers, and on one branch of a tee", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const store = storeOf(Object.fromEntries(many(50_000, (i) => [i, i])));
  const [branch] = c.saveToStream(store).tee();
  expect([(await c.loadFromStream(branch, c.createHeap(), c.string, c.i32)).size, branch.locked]).toEqual([
    50_000,
    false,
  ]);
  await expect(c.loadFromStream(c.saveToStream(store).tee()[0], c.createHeap(), c.i32)).rejects.toThrow(c.FileError);
  const file = await openCheckpoints(at.path, store, { exclusive: true });
  store.clear();
  await file.close();
  expect(await onDisk()).toEqual({});
});
