import type { Mutator } from "@catalpa/alloc";
import { show } from "@catalpa/pages/checks";
import type { Type } from "../contract/type.js";
import type { Cell, CellSnapshot } from "../owners/cell.js";
import type { Snapshot, SortedStore, Store } from "../owners/store-api.js";
import { type LoadOptions, loadChunks } from "./loader.js";
import { CheckpointWriter, FileSource } from "./writer.js";

/** A store, a cell, or a snapshot of either. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- of any types, which vary both ways
export type Savable = Snapshot<any, any> | CellSnapshot<any>;

/** The bytes of a file: a stream, any other iterable of chunks, or all at once. */
export type ByteSource = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> | Iterable<Uint8Array> | Uint8Array;

/** A file that is at hand is read so much at a time. */
const STEP_BYTES = 256 * 1024;

/** Lets timers, requests and the screen have their turn. A timer of its own would wait for milliseconds. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => unknown };
    if (setImmediate) return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => (port1.close(), resolve());
    port2.postMessage(0);
  });
}

/** The bytes of a file with the present version of a store or a cell, which may go on changing. Read it to its end, or cancel it. */
export function saveToStream(source: Savable): ReadableStream<Uint8Array> {
  const file = new FileSource(source);
  const saved = file.capture();
  const steps = new CheckpointWriter(file, saved, 0).whole();
  const end = (): void => {
    steps.return();
    if (!saved.hold.isReleased) saved.hold.release();
  };
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    try {
      for (await nextTurn(); !saved.hold.isReleased; await nextTurn()) {
        const { done, value } = steps.next();
        if (done) controller.close();
        if (done) end();
        if (value) return controller.enqueue(value.slice());
      }
    } catch (error) {
      end();
      throw error;
    }
  };
  return new ReadableStream({ pull, cancel: end });
}

async function* chunksOfStream(stream: ReadableStream<unknown>): AsyncGenerator<unknown> {
  const reader = stream.getReader();
  try {
    for (let step; !(step = await reader.read()).done;) yield step.value;
  } finally {
    // A stream that has failed has thrown already.
    await reader.cancel().catch(() => undefined);
  }
}

async function* chunksOf(source: ByteSource): AsyncGenerator<unknown> {
  const isIterable =
    typeof source === "object" && source !== null && (Symbol.asyncIterator in source || Symbol.iterator in source);
  // Some browsers' streams are not iterable.
  const isStream = typeof (source as Partial<ReadableStream> | undefined)?.getReader === "function";
  if (!isStream && !isIterable)
    throw new TypeError(`A file is read from a stream or a Uint8Array, not from ${show(source)}.`);
  const chunks = isStream ? chunksOfStream(source as ReadableStream) : ArrayBuffer.isView(source) ? [source] : source;
  let sinceTurn = 0;
  for await (const chunk of chunks as AsyncIterable<Uint8Array>) {
    if (!(chunk instanceof Uint8Array)) yield chunk;
    for (let at = 0; chunk instanceof Uint8Array && at < chunk.length; at += STEP_BYTES) {
      yield chunk.subarray(at, at + STEP_BYTES);
      if ((sinceTurn += Math.min(STEP_BYTES, chunk.length)) < STEP_BYTES) continue;
      sinceTurn = 0;
      await nextTurn();
    }
  }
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
export function loadFromStream(source: ByteSource, heap: Mutator, ...rest: unknown[]): Promise<unknown> {
  return loadChunks(() => chunksOf(source), heap, rest);
}
