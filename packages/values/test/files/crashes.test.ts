// Watches every system call of saves and checkpoints. Each is failed in turn, and before each the disk is read as a crash would leave it.

import * as fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import * as c from "@catalpa/gc";
import { openCheckpoints, save } from "@catalpa/gc/node";
import { afterEach, describe, expect, it, vi } from "vitest";
import { many, useFolder } from "./helpers.js";

const at = useFolder();
const TYPES = { rows: [c.i32, c.string], version: c.i32 };
const ROWS = 400;

afterEach(() => (vi.restoreAllMocks(), syncBuiltinESMExports()));

/** Has `before` called ahead of every call to the system. It may throw in the call's place. */
function watch(before, after = () => {}) {
  const wrap = (object, name, real, fd) =>
    vi.spyOn(object, name).mockImplementation(async (...args) => {
      // A descriptor is gone even if closing it fails.
      if (name === "close") await real.apply(object, args);
      before(name, fd, args);
      const result = name === "close" ? undefined : await real.apply(object, args);
      after(name, fd);
      if (name === "open")
        for (const method of ["write", "read", "sync", "datasync", "truncate", "stat", "chown", "chmod", "close"])
          wrap(result, method, result[method], result.fd);
      return result;
    });
  for (const name of ["open", "rename", "rm", "stat", "readdir", "writeFile"])
    wrap(fs.promises, name, fs.promises[name]);
  syncBuiltinESMExports();
}

/** Writes versions 1 to 4, with some appended and some whole. A failed call is made again. */
async function write(mode, acknowledge) {
  const heap = c.createHeap();
  const members = { rows: heap.store(...TYPES.rows), version: heap.cell(c.i32, 0) };
  let file;
  for (let version = 1; version <= 4; version++) {
    many(ROWS, (key) => members.rows.set(key, `${version}`.padEnd(200)));
    members.version.set(version);
    const call = async () =>
      mode === "save"
        ? save(at.path, members)
        : file
          ? file.checkpoint()
          : (file = await openCheckpoints(at.path, members));
    await call().catch(async (error) => (expect(error.code).toBe("EIO"), await acknowledge(version - 1), call()));
    await acknowledge(version);
    if (mode === "save" && version === 2) return;
  }
  await file.close().catch((error) => expect(error.code).toBe("EIO"));
}

const reader = c.createHeap();

/** The one version that all members have, or 0 if there is no file. */
async function versionIn(bytes) {
  if (!bytes) return 0;
  const { rows, version } = await c.loadFromStream(bytes, reader, TYPES, { onTornCheckpoint() {} });
  const number = version.toPlain();
  expect([rows.size, new Set([...rows.values()].map(Number))]).toEqual([ROWS, new Set([number])]);
  [rows, version].forEach((owner) => owner.release());
  return number;
}

const present = () => (fs.existsSync(at.path) ? fs.readFileSync(at.path) : undefined);

describe.each(["save", "checkpoint"])("a %s", (mode) => {
  it("that fails at any call leaves a committed state, and the next one works", async () => {
    let [calls, failing] = [0, 0];
    watch(() => {
      if (++calls === failing) throw Object.assign(new Error("EIO: planted"), { code: "EIO" });
    });
    do {
      [calls, failing] = [0, failing + 1];
      fs.rmSync(at.path, { force: true });
      await write(mode, async (version) => expect((await versionIn(present())) - version).toBeOneOf([0, 1]));
    } while (calls >= failing);
    expect(failing).toBeGreaterThan(20);
  });

  it("that is killed at any call loses nothing acknowledged, with or without what was not flushed", async () => {
    /** By inode, the bytes at its last flush. And the inode that the path had when its folder was last flushed. */
    const [flushed, images] = [new Map(), []];
    let [linked, acknowledged] = [undefined, 0];
    const inodeNow = () => fs.statSync(at.path, { throwIfNoEntry: false })?.ino;
    const note = () => {
      const [now, kept] = [present(), flushed.get(inodeNow()) ?? (inodeNow() && Buffer.alloc(0))];
      // The file's new length may have reached the disk, with only the first or only the last of the new bytes.
      const holes =
        now?.length > kept?.length + 40
          ? [Buffer.from(now).fill(0, kept.length + 20), Buffer.from(now).fill(0, kept.length, now.length - 20)]
          : [];
      for (const image of [now, kept, flushed.get(linked), ...holes]) images.push([image, acknowledged]);
    };
    watch(note, (name, fd) => {
      if (name !== "sync" && name !== "datasync") return;
      const stats = fs.fstatSync(fd);
      if (stats.isDirectory()) linked = inodeNow();
      else
        flushed.set(
          stats.ino,
          fs.readFileSync(
            fs
              .readdirSync(at.folder)
              .map((name) => `${at.folder}/${name}`)
              .find((path) => fs.statSync(path).ino === stats.ino),
          ),
        );
    });
    await write(mode, (version) => ((acknowledged = version), note()));
    expect(images.length).toBeGreaterThan(60);
    for (const [image, version] of images) expect((await versionIn(image)) - version).toBeOneOf([0, 1]);
  });
});
