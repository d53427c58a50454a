// The three standard streams are the only descriptors. Standard input is empty.

import { isatty } from "node:tty";
import { asText, writeAll } from "@catalpa/commands/internal";
import { type Calls, Errno, type GuestMemory } from "./memory.js";

const [STDIN, STDOUT, STDERR] = [0, 1, 2];
/** So the C library flushes each line, as it does for a terminal. */
const CHARACTER_DEVICE = 2;

/** The offsets and sizes of `fdstat`, `filestat` and `iovec`. */
enum Struct {
  StatType = 0,
  StatFlags = 2,
  StatRights = 8,
  StatBytes = 24,
  FileType = 16,
  FileLinks = 24,
  FileBytes = 64,
  VectorLength = 4,
  VectorBytes = 8,
}

export enum Right {
  Read = 1 << 1,
  SetFlags = 1 << 3,
  Write = 1 << 6,
  GetFileStat = 1 << 21,
  Poll = 1 << 27,
}

const ALL_FLAGS = 0x1f;

export type Output = (bytes: Uint8Array) => void;

interface Stream {
  /** What it could do at first, and what it still may. */
  readonly direction: Right.Read | Right.Write;
  rights: number;
  flags: number;
  readonly write: Output;
}

/** A terminal is shown the guest's control characters, and does not obey them. */
export function writerTo(descriptor: number): Output {
  if (!isatty(descriptor)) return (bytes) => writeAll(descriptor, bytes);
  const decoder = new TextDecoder();
  return (bytes) => writeAll(descriptor, decoder.decode(bytes, { stream: true }).replace(/[^\n\t]+/g, asText));
}

function streamOf(direction: Stream["direction"], write: Output): Stream {
  const rights = direction | Right.SetFlags | Right.GetFileStat | Right.Poll;
  return { direction, rights, flags: 0, write };
}

export class Streams {
  readonly #open: Map<number, Stream>;

  constructor(output: Output = writerTo(STDOUT)) {
    this.#open = new Map([
      [STDIN, streamOf(Right.Read, writerTo(STDIN))],
      [STDOUT, streamOf(Right.Write, output)],
      [STDERR, streamOf(Right.Write, writerTo(STDERR))],
    ]);
  }

  /** Whether the descriptor is open, and has these rights. */
  check(descriptor: number, rights: number): Errno {
    const stream = this.#open.get(descriptor);
    if (!stream || rights & (Right.Read | Right.Write) & ~stream.direction) return Errno.BadDescriptor;
    return (stream.rights & rights) === rights ? Errno.Success : Errno.NotCapable;
  }

  callsOn(memory: GuestMemory): Calls {
    const open = this.#open;
    const on =
      <Rest extends unknown[]>(rights: number, use: (stream: Stream, ...rest: Rest) => Errno) =>
      (descriptor: number, ...rest: Rest): Errno =>
        this.check(descriptor, rights) || use(open.get(descriptor) as Stream, ...rest);
    const failing = (errno: Errno, ...names: string[]): Calls =>
      Object.fromEntries(names.map((name) => [name, on(0, () => errno)]));
    const paths = [
      "create_directory",
      "filestat_get",
      "filestat_set_times",
      "link",
      "open",
      "readlink",
      "remove_directory",
      "rename",
      "unlink_file",
    ];
    return {
      ...failing(Errno.NotSeekable, "fd_seek", "fd_tell", "fd_pread", "fd_pwrite", "fd_advise", "fd_allocate"),
      ...failing(Errno.Invalid, "fd_sync", "fd_datasync", "fd_filestat_set_size"),
      ...failing(Errno.NotCapable, "fd_filestat_set_times"),
      ...failing(Errno.BadDescriptor, "fd_prestat_get", "fd_prestat_dir_name"),
      ...failing(Errno.NotDirectory, "fd_readdir", ...paths.map((name) => `path_${name}`)),
      ...failing(Errno.NotSocket, "sock_accept", "sock_recv", "sock_send", "sock_shutdown"),
      path_symlink: (_target: number, _length: number, folder: number) => this.check(folder, 0) || Errno.NotDirectory,
      fd_read: on(Right.Read, (_, _vectors: number, _count: number, read: number) => memory.put(read, 0)),
      fd_write: on(Right.Write, ({ write }, vectors: number, count: number, written: number) => {
        const table = memory.structAt(vectors, (count >>> 0) * Struct.VectorBytes);
        // A wrong address among them writes nothing.
        const parts = Array.from({ length: count >>> 0 }, (_, i) => i * Struct.VectorBytes).map((at) =>
          memory.bytesAt(table.getUint32(at, true), table.getUint32(at + Struct.VectorLength, true)),
        );
        const bytes = Buffer.concat(parts);
        memory.put(written, bytes.length);
        write(bytes);
        return Errno.Success;
      }),
      fd_close: (descriptor: number) => (open.delete(descriptor) ? Errno.Success : Errno.BadDescriptor),
      fd_renumber(from: number, to: number) {
        if (!open.has(from) || !open.has(to)) return Errno.BadDescriptor;
        const stream = open.get(from) as Stream;
        open.delete(from);
        open.set(to, stream);
        return Errno.Success;
      },
      fd_fdstat_get: on(0, ({ flags, rights }, address: number) => {
        const stat = memory.clearedAt(address, Struct.StatBytes);
        stat.setUint8(Struct.StatType, CHARACTER_DEVICE);
        stat.setUint16(Struct.StatFlags, flags, true);
        stat.setUint32(Struct.StatRights, rights, true);
        return Errno.Success;
      }),
      fd_fdstat_set_flags: on(Right.SetFlags, (stream, flags: number) =>
        flags & ~ALL_FLAGS ? Errno.Invalid : ((stream.flags = flags), Errno.Success),
      ),
      fd_fdstat_set_rights: on(0, (stream, rights: bigint, inherited: bigint) =>
        rights & ~BigInt(stream.rights) || inherited
          ? Errno.NotCapable
          : ((stream.rights = Number(rights)), Errno.Success),
      ),
      fd_filestat_get: on(Right.GetFileStat, (_, address: number) => {
        const stat = memory.clearedAt(address, Struct.FileBytes);
        stat.setUint8(Struct.FileType, CHARACTER_DEVICE);
        stat.setUint8(Struct.FileLinks, 1);
        return Errno.Success;
      }),
    };
  }
}
