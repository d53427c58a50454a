import { HeapExhaustedError, type Mutator } from "@catalpa/alloc";
import { OptionError } from "@catalpa/pages";
import { checkChoice, readOptions } from "@catalpa/pages/checks";
import { countOf, nextTurn } from "@catalpa/pages/internal";
import type { Runtime } from "../contract/codec.js";
import { Declaration } from "../contract/declaration.js";
import { isPlainObject } from "../contract/plain.js";
import type { Type } from "../contract/type.js";
import { string } from "../kinds/texts/type.js";
import { show } from "../contract/show.js";
import { Boxed, type Cell, ValueCell } from "../owners/cell.js";
import { runtimeOf } from "../owners/runtime.js";
import { SortedValueStore } from "../owners/sorted-store.js";
import type { SortedStore, Store } from "../owners/store-api.js";
import { ValueStore, firstVersion } from "../owners/store.js";
import { withFile } from "./errors.js";
import type { FileTypes } from "./file-types.js";
import { FrameReader } from "./frames.js";
import { mismatch } from "./matching.js";
import { Reading, type Wanted, storeCodecOf } from "./reading.js";
import { checkSignal, unlessAborted } from "../contract/signals.js";
import { FileSource, type Saved } from "./source.js";
import { declareTypes, readStart } from "./survey.js";
import { CheckpointWriter } from "./writer.js";

export interface LoadOptions {
  /** Whether the store is to be a sorted one. Default: as it was saved. */
  readonly sorted?: boolean;
  /** Called if the file ends in a checkpoint that was never completed, which is dropped. Default: a warning on the console. */
  readonly onTornCheckpoint?: (torn: { readonly bytes: number }) => void;
  /** Aborting it rejects the call with its reason, and leaves the heap as it was. */
  readonly signal?: AbortSignal;
}

/** By name, the types of a store's keys and values, or the one type of a cell. */
export type MemberTypes = Readonly<Record<string, Type | readonly [key: Type, value: Type]>>;

/** @template Sorted The stores that are to be sorted ones. Any other is as it was saved. */
export type MembersOptions<Sorted> = Omit<LoadOptions, "sorted"> & { readonly sorted?: readonly Sorted[] };

/** A store that the file does not have is empty, and such a cell is undefined. */
export type Loaded<Types extends MemberTypes, Sorted = never> = {
  -readonly [Name in keyof Types]: Types[Name] extends readonly [infer K extends Type, infer V extends Type]
    ? Name extends Sorted
      ? SortedStore<K, V>
      : Store<K, V>
    : Cell<Extract<Types[Name], Type>> | undefined;
};

/** One store or cell that the caller has asked for. It has no name if it is the only one. */
interface Asked extends Omit<Wanted, "isSorted"> {
  readonly name?: string;
  readonly sorted?: boolean;
}

function wantedOf({ members }: FileTypes, asked: readonly Asked[]): (Wanted | undefined)[] {
  if ((members[0].name === undefined) !== (asked[0].name === undefined)) {
    const names = members.map(({ name }) => show(name)).join(", ");
    throw mismatch(
      "value",
      asked[0].name === undefined
        ? `has the members ${names} there. Give their types in an object`
        : "has no members there. Give its types alone",
    );
  }
  return members.map(({ name, holds, roots }) => {
    const found = asked.find((one) => one.name === name);
    if (found && found.codecs.length !== roots.length)
      throw mismatch(
        name ?? "value",
        holds === "cell"
          ? "is a cell's there. Give its one type"
          : "is a store's there. Give the types of its keys and values",
      );
    return found && { codecs: found.codecs, isSorted: found.sorted ?? holds === "sortedStore" };
  });
}

/**
 * A checkpoint names parts of the one before by their order, and may replace what an invariant would refuse. So such a file is first
 * read as it was written, on a heap of its own. What is wanted of its last state is then saved from there, and loaded from that.
 */
async function readByWayOfCopy(
  frames: FrameReader,
  file: FileTypes,
  runtime: Runtime,
  wanted: readonly (Wanted | undefined)[],
  signal: AbortSignal | undefined,
): Promise<Saved[]> {
  const heap = runtime.hooks?.createScratchHeap() as (Mutator & Partial<Disposable>) | undefined;
  const scratch = heap ? runtimeOf(heap) : runtime;
  let copies: Saved[] = [];
  try {
    const asSaved = declareTypes(file, string).map((types, i) => ({
      codecs: types.map((type) => scratch.codecFor(type)),
      isSorted: file.members[i].holds === "sortedStore",
    }));
    copies = await new Reading(frames, file, scratch, asSaved).read(signal);
    const given = wanted.flatMap((one, i) =>
      one ? [{ name: file.members[i].name, owner: copies[i], mayChange: false, group: storeCodecOf(one) }] : [],
    );
    if (given.length === 0) return [];
    const steps = new CheckpointWriter(
      new FileSource(given),
      given.map(({ owner }) => owner),
      0,
    ).whole();
    const chunks = async function* (): AsyncGenerator<Uint8Array> {
      for (const bytes of steps) {
        if (bytes) yield bytes;
        await nextTurn();
      }
    };
    const again = new FrameReader(chunks());
    const kept = wanted.filter((one) => one !== undefined);
    return await new Reading(again, await readStart(again), runtime, kept).read(signal).finally(() => steps.return());
  } finally {
    for (const { hold } of scratch.isDisposed ? [] : copies) hold.release();
    heap?.[Symbol.dispose]?.();
  }
}

function ownerOf(saved: Saved): unknown {
  return saved instanceof Boxed
    ? new ValueCell(saved)
    : saved.entries.isSorted
      ? new SortedValueStore(saved)
      : new ValueStore(saved);
}

async function readFile(
  frames: FrameReader,
  runtime: Runtime,
  asked: readonly Asked[],
  options: LoadOptions,
  name: string,
): Promise<unknown> {
  const file = await readStart(frames);
  runtime.checkOpen();
  const wanted = wantedOf(file, asked);
  const reading = new Reading(frames, file, runtime, wanted);
  const needsOrder = frames.version > 1 && (reading.mayGoOn || file.members.length > 1);
  const needsCopy =
    (needsOrder && !reading.isAsSaved) || wanted.includes(undefined) || (reading.hasInvariants && reading.mayGoOn);
  const loaded = await (needsCopy
    ? readByWayOfCopy(frames, file, runtime, wanted, options.signal)
    : reading.read(options.signal));
  const names = file.members.flatMap((member, i) => (wanted[i] ? [member.name] : []));
  try {
    options.signal?.throwIfAborted();
    const bytes = frames.offset - frames.completeBytes;
    if (bytes > 0 && options.onTornCheckpoint) options.onTornCheckpoint({ bytes });
    else if (bytes > 0)
      console.warn(
        `Catalpa dropped a torn checkpoint of ${countOf(bytes, "byte")} from ${name}, and loaded the last complete one.`,
      );
  } catch (error) {
    for (const { hold } of loaded) hold.release();
    throw error;
  }
  const owners = asked.map(({ name, codecs, sorted = false }): [string | undefined, unknown] => {
    const codec = storeCodecOf({ codecs, isSorted: sorted });
    const saved = loaded[names.indexOf(name)] ?? (codec && firstVersion(codec, undefined));
    return [name, saved && ownerOf(saved)];
  });
  return asked[0].name === undefined ? owners[0][1] : Object.fromEntries(owners);
}

function askedMembers(runtime: Runtime, types: MemberTypes, sorted: unknown = []): Asked[] {
  const asked = Object.entries(types).map(([name, given]): Asked => {
    if (Array.isArray(given) && given.length !== 2)
      throw new TypeError(`The member ${show(name)} needs one type, or the pair of a key's and a value's.`);
    const codecs = (Array.isArray(given) ? given : [given]).map((type) => runtime.codecFor(type));
    return { name, codecs, sorted: (Array.isArray(sorted) && sorted.includes(name)) || undefined };
  });
  if (asked.length === 0) throw new TypeError("An object of types needs at least one member.");
  const isStore = (name: unknown): boolean => asked.some((one) => one.name === name && one.codecs.length === 2);
  if (!Array.isArray(sorted) || !sorted.every(isStore))
    throw new OptionError("sorted", `must be an array of the names of stores, but is ${show(sorted)}.`);
  return asked;
}

/**
 * Loads a store, a cell, or several.
 * @param open Called once the arguments have been checked. Its iterator is closed in the end.
 * @param rest One type, two, or an object of types, and then perhaps options.
 * @param path None for a stream.
 */
export async function loadChunks(
  open: (signal?: AbortSignal) => AsyncIterator<unknown>,
  heap: Mutator,
  rest: readonly unknown[],
  path?: string,
): Promise<unknown> {
  if (typeof (heap as Partial<Mutator> | undefined)?.defineType !== "function")
    throw new TypeError(`A file is loaded onto a heap, not onto ${show(heap)}.`);
  const hasMembers = isPlainObject(rest[0]);
  const types = rest.slice(0, rest[1] instanceof Declaration && !hasMembers ? 2 : 1);
  const known = [...(types.length === 2 || hasMembers ? ["sorted"] : []), "onTornCheckpoint", "signal"];
  const options = readOptions((rest[types.length] ?? {}) as LoadOptions, known);
  const { sorted, onTornCheckpoint, signal } = options;
  if (sorted !== undefined && !hasMembers) checkChoice("sorted", sorted, [true, false]);
  if (typeof (onTornCheckpoint ?? open) !== "function")
    throw new OptionError("onTornCheckpoint", `must be a function, but is ${show(onTornCheckpoint)}.`);
  const runtime = runtimeOf(heap);
  const asked = hasMembers
    ? askedMembers(runtime, rest[0] as MemberTypes, sorted)
    : [{ codecs: types.map((type) => runtime.codecFor(type)), sorted }];
  checkSignal(signal);
  const [chunks, name] = [open(signal), path === undefined ? "a stream" : JSON.stringify(path)];
  try {
    return await readFile(
      new FrameReader({ next: () => unlessAborted(chunks.next(), signal) }),
      runtime,
      asked,
      options,
      name,
    );
  } catch (error) {
    if (error instanceof HeapExhaustedError)
      throw new HeapExhaustedError(`Loading ${name} has filled the heap. ${error.message}`, { cause: error });
    throw path === undefined ? error : withFile(error, path);
  } finally {
    // A source that has stalled would never answer.
    await unlessAborted(Promise.resolve(chunks.return?.()), signal).catch(() => undefined);
  }
}
