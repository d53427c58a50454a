import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { KiB, readOptions } from "@catalpa/pages/checks";
import { withFile } from "../files/errors.js";
import { loadChunks } from "../files/loader.js";
import { checkSignal } from "../contract/signals.js";
import { FileSource } from "../files/source.js";
import { CheckpointWriter } from "../files/writer.js";
import type {
  Cell,
  LoadOptions,
  Loaded,
  MemberTypes,
  Members,
  MembersOptions,
  Mutator,
  Savable,
  AbortOptions,
  SortedStore,
  Store,
  Type,
} from "../index.js";
import { inTurn, replaceFile } from "./disk.js";
import { noteOrigin } from "./origins.js";
import { pathOf, realPathOf } from "./paths.js";

const READ_BYTES = 256 * KiB;

/** Writes the present version of a store or a cell, which may go on changing. The file appears whole and flushed, or not at all. */
export function save(path: string | URL, source: Savable): Promise<void>;
export function save(path: string | URL, source: Savable | Members, options?: AbortOptions): Promise<void>;
export async function save(path: string | URL, source: Savable | Members, options: AbortOptions = {}): Promise<void> {
  const [name, from, { signal }] = [pathOf(path), FileSource.of(source), readOptions(options, ["signal"])];
  checkSignal(signal);
  const [target, moment] = [realPathOf(name), from.capture()];
  try {
    await inTurn(
      target,
      () => replaceFile(target, new CheckpointWriter(from, moment.saved, 0).whole(), { signal }),
      signal,
    );
  } catch (error) {
    throw withFile(error, name);
  } finally {
    moment.release();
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
/** The same for several stores and cells, which are given by their names. */
export function load<const Types extends MemberTypes, const Sorted extends keyof Types = never>(
  path: string | URL,
  heap: Mutator,
  types: Types,
  options?: MembersOptions<Sorted>,
): Promise<Loaded<Types, Sorted>>;
export async function load(path: string | URL, heap: Mutator, ...rest: unknown[]): Promise<unknown> {
  const name = pathOf(path);
  // Any error comes again from reading it.
  const stats = await stat(name, { bigint: true }).catch(() => undefined);
  const origin = stats?.isFile() ? { realPath: realPathOf(name), stats } : undefined;
  const loaded = await loadChunks(
    () => createReadStream(name, { highWaterMark: READ_BYTES })[Symbol.asyncIterator](),
    heap,
    rest,
    name,
  );
  if (origin) noteOrigin(loaded, origin);
  return loaded;
}
