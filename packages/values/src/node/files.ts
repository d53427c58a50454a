import { createReadStream } from "node:fs";
import { KiB } from "@catalpa/pages/checks";
import { loadChunks } from "../files/loader.js";
import { CheckpointWriter, FileSource } from "../files/writer.js";
import type { Cell, LoadOptions, Mutator, Savable, SortedStore, Store, Type } from "../index.js";
import { inTurn, pathOf, replaceFile } from "./disk.js";

const READ_BYTES = 256 * KiB;

/** Writes the present version of a store or a cell, which may go on changing. The file appears whole and flushed, or not at all. */
export async function save(path: string | URL, source: Savable): Promise<void> {
  const target = pathOf(path);
  const from = new FileSource(source);
  const saved = from.capture();
  try {
    const { file } = await inTurn(target, () => replaceFile(target, new CheckpointWriter(from, saved, 0).whole()));
    await file.close();
  } finally {
    saved.hold.release();
  }
}

/** Loads a store. Throws a `FileError` if the file is not a whole one of these types, and Node's own error if it cannot be read. */
export function load<K extends Type, V extends Type>(
  path: string | URL,
  heap: Mutator,
  key: K,
  value: V,
  options: LoadOptions & { readonly sorted: true },
): Promise<SortedStore<K, V>>;
export function load<K extends Type, V extends Type>(
  path: string | URL,
  heap: Mutator,
  key: K,
  value: V,
  options?: LoadOptions,
): Promise<Store<K, V>>;
/** The same for a cell. */
export function load<T extends Type>(
  path: string | URL,
  heap: Mutator,
  type: T,
  options?: Omit<LoadOptions, "sorted">,
): Promise<Cell<T>>;
export function load(path: string | URL, heap: Mutator, ...rest: unknown[]): Promise<unknown> {
  const open = (): AsyncIterator<unknown> =>
    createReadStream(pathOf(path), { highWaterMark: READ_BYTES })[Symbol.asyncIterator]();
  return loadChunks(open, heap, rest);
}
