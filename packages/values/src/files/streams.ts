import type { Mutator } from "@catalpa/alloc";
import { readOptions } from "@catalpa/pages/checks";
import type { Type } from "../contract/type.js";
import { nextTurn } from "@catalpa/pages/internal";
import { show } from "../contract/show.js";
import type { Cell, CellSnapshot } from "../owners/cell.js";
import type { Snapshot, SortedStore, Store } from "../owners/store-api.js";
import { type LoadOptions, type Loaded, type MemberTypes, type MembersOptions, loadChunks } from "./loader.js";
import { type AbortOptions, checkSignal } from "../contract/signals.js";
import { FileSource } from "./source.js";
import { CheckpointWriter, type Steps } from "./writer.js";

/** A store, a cell, or a snapshot of either. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- of any types, which vary both ways
export type Savable = Snapshot<any, any> | CellSnapshot<any>;

/** Several of one heap, by name. They are saved at one moment, in one file. */
export type Members = Readonly<Record<string, Savable>>;

/** The bytes of a file: a stream, any other iterable of chunks, or all at once. */
export type ByteSource = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> | Iterable<Uint8Array> | Uint8Array;

/** The bytes of a file with the present version of a store or a cell, which may go on changing. Read it to its end, or cancel it. */
export function saveToStream(source: Savable): ReadableStream<Uint8Array<ArrayBuffer>>;
export function saveToStream(
  source: Savable | Members,
  options?: AbortOptions,
): ReadableStream<Uint8Array<ArrayBuffer>>;
export function saveToStream(
  source: Savable | Members,
  options?: AbortOptions,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  // `map` passes an index.
  const { signal } = typeof options === "number" ? {} : readOptions(options ?? {}, ["signal"]);
  const file = FileSource.of(source);
  checkSignal(signal);
  const moment = file.capture();
  let [steps, abort] = [undefined as Steps | undefined, (): void => undefined];
  const end = (): void => {
    steps?.return();
    moment.release();
    signal?.removeEventListener("abort", abort);
  };
  const start = (controller: ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>): void =>
    signal?.addEventListener("abort", (abort = (): void => (end(), controller.error(signal.reason))));
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>): Promise<void> => {
    try {
      for (await nextTurn(); !moment.isReleased; await nextTurn()) {
        const { done, value } = (steps ??= new CheckpointWriter(file, moment.saved, 0).whole()).next();
        if (done) controller.close();
        if (done) end();
        if (value) return controller.enqueue(value.slice());
      }
    } catch (error) {
      end();
      throw error;
    }
  };
  return new ReadableStream({ start, pull, cancel: end });
}

async function* chunksOfStream(
  stream: ReadableStream<unknown>,
  signal: AbortSignal | undefined,
): AsyncGenerator<unknown> {
  const reader = stream.getReader();
  const end = (): void => {
    // It is not awaited, since one branch of a tee is not cancelled until the other is. A stream that has failed has thrown already.
    reader.cancel().catch(() => undefined);
    reader.releaseLock();
  };
  signal?.addEventListener("abort", end);
  try {
    for (let step; !(step = await reader.read()).done;) yield step.value;
  } finally {
    signal?.removeEventListener("abort", end);
    end();
  }
}

async function* chunksOf(source: ByteSource, signal: AbortSignal | undefined): AsyncGenerator<unknown> {
  const isIterable =
    typeof source === "object" && source !== null && (Symbol.asyncIterator in source || Symbol.iterator in source);
  // Some browsers' streams are not iterable.
  const isStream = typeof (source as Partial<ReadableStream> | undefined)?.getReader === "function";
  if (!isStream && !isIterable)
    throw new TypeError(`A file is read from a stream or a Uint8Array, not from ${show(source)}.`);
  const chunks = isStream
    ? chunksOfStream(source as ReadableStream, signal)
    : ArrayBuffer.isView(source)
      ? [source]
      : source;
  yield* chunks as AsyncIterable<unknown>;
}

/** Loads a store from the bytes of a file. Throws a `FileError` if they are not a whole file of these types. */
export function loadFromStream<K extends Type, V extends Type>(
  source: ByteSource,
  heap: Mutator,
  key: K,
  value: V,
  options: LoadOptions & { readonly sorted: true },
): Promise<SortedStore<K, V>>;
export function loadFromStream<K extends Type, V extends Type>(
  source: ByteSource,
  heap: Mutator,
  key: K,
  value: V,
  options?: LoadOptions,
): Promise<Store<K, V>>;
/** The same for a cell. */
export function loadFromStream<T extends Type>(
  source: ByteSource,
  heap: Mutator,
  type: T,
  options?: Omit<LoadOptions, "sorted">,
): Promise<Cell<T>>;
/** The same for several stores and cells, which are given by their names. */
export function loadFromStream<const Types extends MemberTypes, const Sorted extends keyof Types = never>(
  source: ByteSource,
  heap: Mutator,
  types: Types,
  options?: MembersOptions<Sorted>,
): Promise<Loaded<Types, Sorted>>;
export function loadFromStream(source: ByteSource, heap: Mutator, ...rest: unknown[]): Promise<unknown> {
  return loadChunks((signal) => chunksOf(source, signal), heap, rest);
}
