import { countOf } from "@catalpa/pages/internal";
import { show } from "../contract/show.js";
import { bytesOf } from "../kinds/texts/typed-arrays.js";
import type { ByteWriter } from "./byte-writer.js";
import { Crc32 } from "./crc32.js";
import { FileError, damaged } from "./errors.js";
import { FORMAT_VERSION, type FrameTag, Header, MAGIC } from "./layout.js";

const SCAN_BYTES = 64 * 1024;
const OFFSET_BYTES = 8;

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function writeAscii(bytes: Uint8Array, text: string): void {
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
}

function tagAt(bytes: Uint8Array, at: number): string {
  return String.fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]);
}

function headerChecksum(crc: Crc32, header: Uint8Array, offset: number): number {
  const covered = new Uint8Array(Header.Checksum + OFFSET_BYTES);
  covered.set(header.subarray(0, Header.Checksum));
  viewOf(covered).setBigUint64(Header.Checksum, BigInt(offset), true);
  return crc.of(covered);
}

/** Puts headers on what is written to one file. */
export class FrameWriter {
  readonly #crc: Crc32 = new Crc32();

  /** @param offset Where the next bytes will lie. */
  constructor(public offset: number) {}

  fileHeader(): Uint8Array {
    const header = new Uint8Array(Header.Bytes);
    writeAscii(header, MAGIC);
    viewOf(header).setUint32(Header.Version, FORMAT_VERSION, true);
    return this.#seal(header);
  }

  /** It empties the payload, and is valid until that is written to again. */
  frame(tag: FrameTag, payload: ByteWriter): Uint8Array {
    const frame = payload.bytes.subarray(0, payload.at);
    writeAscii(frame, tag);
    payload.view.setUint32(Header.Length, payload.length, true);
    payload.view.setUint32(Header.PayloadChecksum, this.#crc.of(frame.subarray(Header.Bytes)), true);
    payload.at = Header.Bytes;
    return this.#seal(frame);
  }

  #seal(bytes: Uint8Array): Uint8Array {
    viewOf(bytes).setUint32(Header.Checksum, headerChecksum(this.#crc, bytes, this.offset), true);
    this.offset += bytes.length;
    return bytes;
  }
}

export interface Frame {
  readonly tag: string;
  /** It is valid until the next frame is asked for. */
  readonly payload: Uint8Array;
}

/** The frames of a file whose checksums hold. It has room only for bytes that have arrived, whatever a length says. */
export class FrameReader {
  /** How many bytes it has read, and how many of them lie before the end of the last complete checkpoint. */
  offset: number = 0;
  completeBytes: number = 0;
  /** The file's format. */
  version: number = 0;
  readonly #chunks: AsyncIterator<unknown>;
  readonly #crc: Crc32 = new Crc32();
  #chunk: Uint8Array = new Uint8Array(0);

  constructor(chunks: AsyncIterator<unknown>) {
    this.#chunks = chunks;
  }

  async readFileHeader(): Promise<void> {
    const header = await this.#take(Header.Bytes);
    if (header.length === 0) throw new FileError("empty", "The file is empty.");
    if (!MAGIC.startsWith(String.fromCharCode(...header.subarray(0, MAGIC.length))))
      throw new FileError("foreign", "The file is not one that Catalpa has saved.");
    if (header.length < Header.Bytes) throw this.#cut();
    const version = (this.version = viewOf(header).getUint32(Header.Version, true));
    if (!this.#isHeader(header, 0) || version === 0) throw damaged("its header fails its checksum");
    if (version <= FORMAT_VERSION) return;
    const versions = `It has format version ${version}, and this release reads up to ${FORMAT_VERSION}`;
    throw new FileError("newer", `The file is from a newer release of Catalpa. ${versions}.`);
  }

  /** Undefined at the end, which may be that of a torn checkpoint. */
  async next(): Promise<Frame | undefined> {
    const start = this.offset;
    const header = new Uint8Array(await this.#take(Header.Bytes));
    if (header.length < Header.Bytes) return this.#endEarly();
    if (!this.#isHeader(header, start)) return this.#endAtFault(start, header);
    const length = viewOf(header).getUint32(Header.Length, true);
    const payload = await this.#take(length);
    if (payload.length < length) return this.#endEarly();
    if (this.#crc.of(payload) !== viewOf(header).getUint32(Header.PayloadChecksum, true))
      return this.#endAtFault(start, new Uint8Array(0));
    const tag = tagAt(header, Header.Tag);
    if (tag === "DONE") this.completeBytes = this.offset;
    return { tag, payload };
  }

  #isHeader(header: Uint8Array, offset: number): boolean {
    return headerChecksum(this.#crc, header, offset) === viewOf(header).getUint32(Header.Checksum, true);
  }

  #cut(): FileError {
    return new FileError(
      "cut",
      `The file is cut short: it ends after ${countOf(this.offset, "byte")}, before its data does.`,
    );
  }

  #endEarly(): undefined {
    if (this.completeBytes === 0) throw this.#cut();
    return undefined;
  }

  /** A checkpoint's last frame is written when all before it is on the disk. So a fault with one behind it is no torn write. */
  async #endAtFault(start: number, rest: Uint8Array): Promise<undefined> {
    const fault = damaged(`the frame at byte ${start} fails its checksum`);
    if (this.completeBytes === 0) throw fault;
    for (let more; (more = await this.#take(SCAN_BYTES)).length > 0;) {
      rest = join([rest.subarray(1 - Header.Bytes), more]);
      for (let at = 0; at + Header.Bytes <= rest.length; at++) {
        if (tagAt(rest, at) === "DONE" && this.#isHeader(rest.subarray(at), this.offset - rest.length + at))
          throw fault;
      }
    }
    return undefined;
  }

  /** So many bytes, or all that are left. They are valid until the next call. */
  async #take(count: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    while (this.#chunk.length < count) {
      // The source may fill the same buffer again.
      if (this.#chunk.length > 0) parts.push(new Uint8Array(this.#chunk));
      count -= this.#chunk.length;
      this.#advance(this.#chunk.length);
      const { done, value } = await this.#chunks.next();
      if (done) return join(parts);
      const bytes = bytesOf(value);
      if (!bytes) throw new TypeError(`A file is read from a stream of Uint8Arrays, but it has ${show(value)}.`);
      // A subclass would make the code that reads it slower.
      this.#chunk = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    const last = this.#chunk.subarray(0, count);
    this.#advance(count);
    return parts.length === 0 ? last : join([...parts, last]);
  }

  #advance(count: number): void {
    this.#chunk = this.#chunk.subarray(count);
    this.offset += count;
  }
}

function join(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (joined.set(part, at), at + part.length), 0);
  return joined;
}
