// The answers to every call of WASI preview 1, for a process with three streams and nothing else.

import { WASI } from "node:wasi";
import { beforeEach, expect, it } from "vitest";
import { GuestExit, minimalWasi } from "../src/wasi/index.js";

const [OK, BADF, FAULT, INVAL, NOSYS, NOTDIR, NOTSOCK, SPIPE, NOTCAPABLE] = [0, 8, 21, 28, 52, 54, 57, 70, 76];
let wasi, view: DataView;
beforeEach(() => {
  const memory = new WebAssembly.Memory({ initial: 1 });
  view = new DataView(memory.buffer);
  wasi = minimalWasi(memory, ["guest", "é"]).wasi_snapshot_preview1;
});

/** The calls whose first parameter is a descriptor, and what each says of standard output. */
const ON_A_STREAM = {
  ...{ fd_advise: SPIPE, fd_allocate: SPIPE, fd_pread: SPIPE, fd_pwrite: SPIPE, fd_seek: SPIPE, fd_tell: SPIPE },
  ...{ fd_datasync: INVAL, fd_sync: INVAL, fd_filestat_set_size: INVAL, fd_filestat_set_times: NOTCAPABLE },
  ...{ fd_prestat_get: BADF, fd_prestat_dir_name: BADF, fd_read: BADF, fd_readdir: NOTDIR },
  ...{ fd_close: OK, fd_fdstat_get: OK, fd_fdstat_set_flags: OK, fd_filestat_get: OK, fd_renumber: OK, fd_write: OK },
  ...{ path_create_directory: NOTDIR, path_filestat_get: NOTDIR, path_filestat_set_times: NOTDIR, path_link: NOTDIR },
  ...{ path_open: NOTDIR, path_readlink: NOTDIR, path_remove_directory: NOTDIR, path_rename: NOTDIR },
  ...{ path_unlink_file: NOTDIR, sock_accept: NOTSOCK, sock_recv: NOTSOCK, sock_send: NOTSOCK, sock_shutdown: NOTSOCK },
};

it.each(Object.entries(ON_A_STREAM))("%s gives %i, and knows no other descriptor", (name, errno) => {
  expect([wasi[name](3, 0, 0, 0), wasi[name](1, 0, 0, 0)]).toEqual([BADF, errno]);
});

it("leaves no call of the specification unanswered", () => {
  const others = Object.keys(new WASI({ version: "preview1" }).wasiImport).filter((name) => !(name in ON_A_STREAM));
  expect(others.length).toBe(13);
  for (const name of others.filter((one) => one !== "proc_exit")) expect(wasi[name](9, 0, 0, 0), name).not.toBe(NOSYS);
  expect(() => wasi.proc_exit(3)).toThrow(new GuestExit(3));
});

it("describes its streams as terminals, until they are closed or lose their rights", () => {
  expect([wasi.fd_fdstat_set_flags(1, 4), wasi.fd_fdstat_get(1, 0), wasi.fd_filestat_get(1, 64)]).toEqual([OK, OK, OK]);
  const [WRITE, SEEK_OR_TELL] = [64, 36];
  const rights = view.getUint32(8, true) & (WRITE | SEEK_OR_TELL);
  expect([view.getUint8(0), view.getUint16(2, true), rights, view.getUint8(64 + 16)]).toEqual([2, 4, WRITE, 2]);
  expect([wasi.fd_fdstat_set_rights(2, -1n, 0n), wasi.fd_fdstat_set_rights(2, 0n, 0n)]).toEqual([NOTCAPABLE, OK]);
  expect([wasi.fd_write(2, 0, 0, 0), wasi.fd_write(0, 0, 0, 0)]).toEqual([NOTCAPABLE, BADF]);
  expect([wasi.fd_close(1), wasi.fd_close(1), wasi.fd_write(1, 0, 0, 0)]).toEqual([OK, BADF, BADF]);
  expect([wasi.fd_read(0, 0, 0, 8), view.getUint32(8, true)]).toEqual([OK, 0]);
});

it("gives its arguments, and an empty environment", () => {
  expect([wasi.args_sizes_get(0, 4), wasi.args_get(8, 100), wasi.environ_sizes_get(16, 20)]).toEqual([OK, OK, OK]);
  expect([...new Uint32Array(view.buffer, 0, 6)]).toEqual([2, 9, 100, 106, 0, 0]);
  expect(Buffer.from(view.buffer, 100, 9).toString()).toBe("guest\0é\0");
});

it("has four clocks, and wakes for the first of several", () => {
  for (const clock of [0, 1, 2, 3]) {
    expect([wasi.clock_res_get(clock, 0), wasi.clock_time_get(clock, 0n, 8)]).toEqual([OK, OK]);
    expect(view.getBigUint64(0, true) * view.getBigUint64(8, true)).toBeGreaterThan(0n);
  }
  expect([wasi.clock_res_get(4, 0), wasi.clock_time_get(-1, 0n, 0), wasi.poll_oneoff(0, 0, 0, 0)]).toEqual([
    INVAL,
    INVAL,
    INVAL,
  ]);
  [60_000_000_000n, 2_000_000n].forEach((timeout, i) => {
    view.setBigUint64(480 + 48 * i, BigInt(70 + i), true);
    view.setBigUint64(480 + 48 * i + 24, timeout, true);
  });
  const start = process.hrtime.bigint();
  expect([wasi.poll_oneoff(480, 800, 2, 0), view.getUint32(0, true), view.getBigUint64(800, true)]).toEqual([
    OK,
    1,
    71n,
  ]);
  expect(process.hrtime.bigint() - start).toBeGreaterThanOrEqual(2_000_000n);
});

it("answers an address outside the memory", () => {
  view.setUint32(4, 70_000, true);
  const answers = [
    wasi.fd_write(1, 0, 1, 8),
    wasi.fd_write(1, 0, -1, 8),
    wasi.random_get(-4, 8),
    wasi.poll_oneoff(0, 0, -1, 0),
  ];
  expect(answers).toEqual([FAULT, FAULT, FAULT, FAULT]);
});
