import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import * as c from "@catalpa/gc";
import { afterEach, beforeEach } from "vitest";

export async function bytesOf(source) {
  return new Uint8Array(await new Response(c.saveToStream(source)).arrayBuffer());
}

/** The tags and payloads of a file, read as its documentation says. */
export function framesOf(bytes) {
  const [buffer, frames] = [Buffer.from(bytes), []];
  for (let at = 16; at < buffer.length; at += 16 + frames.at(-1)[1].length) {
    frames.push([
      buffer.toString("latin1", at, at + 4),
      buffer.subarray(at + 16, at + 16 + buffer.readUint32LE(at + 4)),
    ]);
  }
  return frames;
}

/** A file whose checksums all hold, whatever its payloads are. */
export function fileOf(frames, version = 1) {
  const parts = [];
  let offset = 0;
  const add = (start, words, payload) => {
    const header = Buffer.alloc(20);
    header.write(start, "latin1");
    words.forEach((word, i) => header.writeUint32LE(word, start.length + 4 * i));
    header.writeUint32LE(offset, 12);
    header.writeUint32LE(crc32(header), 12);
    parts.push(header.subarray(0, 16), payload);
    offset += 16 + payload.length;
  };
  add("\x89CATALPA", [version], Buffer.alloc(0));
  for (const [tag, payload] of frames) add(tag, [payload.length, crc32(Buffer.from(payload))], Buffer.from(payload));
  return Buffer.concat(parts);
}

export function varint(value) {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}

/** Gives each test of a file a new folder, and a path in it. */
export function useFolder() {
  const place = {};
  beforeEach(() => {
    place.folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "catalpa-files-")));
    place.path = join(place.folder, "data.catalpa");
  });
  afterEach(() => fs.rmSync(place.folder, { recursive: true }));
  return place;
}

export const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const liveBytes = (heap) => (heap.collectAll(), heap.stats().liveBytes);
