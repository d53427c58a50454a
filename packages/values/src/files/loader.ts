import type { Mutator } from "@catalpa/alloc";
import { OptionError } from "@catalpa/pages";
import { checkChoice, readOptions, show } from "@catalpa/pages/checks";
import { countOf } from "@catalpa/pages/internal";
import type { Runtime } from "../contract/codec.js";
import { Declaration } from "../contract/declaration.js";
import { ValueError } from "../contract/errors.js";
import { mapCodec } from "../kinds/maps/type.js";
import { runtimeOf } from "../owners/runtime.js";
import { ByteReader } from "./byte-reader.js";
import { Decoder } from "./decoder.js";
import { FileError, damaged } from "./errors.js";
import { type FileTypes, ownTypesOf, readTypes } from "./file-types.js";
import { type Frame, FrameReader } from "./frames.js";
import { matchTypes, mismatch } from "./matching.js";
import { CellTarget, StoreTarget, type Target } from "./targets.js";

export interface LoadOptions {
  /** Whether the store is to be a sorted one. Default: as it was saved. */
  readonly sorted?: boolean;
  /** Called if the file ends in a checkpoint that was never completed, which is dropped. Default: a warning on the console. */
  readonly onTornCheckpoint?: (torn: { readonly bytes: number }) => void;
}

function warn({ bytes }: { bytes: number }): void {
  console.warn(`Catalpa dropped a torn checkpoint of ${countOf(bytes, "byte")}, and loaded the last complete one.`);
}

export async function readStart(frames: FrameReader): Promise<FileTypes> {
  await frames.readFileHeader();
  const { tag, payload } = (await frames.next()) as Frame;
  if (tag !== "TYPE") throw damaged("it does not start with its types");
  return readTypes(new ByteReader().open(payload).text(payload.length));
}

function readFrame({ tag, payload }: Frame, from: ByteReader, decoder: Decoder, target: Target): void {
  const { definitions } = decoder;
  decoder.noteBytes(payload.length);
  from.open(payload);
  if (tag === "DEFS") while (from.hasMore) decoder.readDefinition(from);
  else if (tag === "PUTS") target.put(from, () => definitions.dropUsed());
  else if (tag === "DELS") target.delete(from, () => definitions.dropUsed());
  else if (tag !== "DONE") throw damaged(`it has a frame of the unknown kind ${show(tag)}`);
  else if (from.varint() !== target.commit()) throw damaged("a checkpoint has not as many entries as it says");
  else definitions.clear();
}

async function readFile(
  frames: FrameReader,
  runtime: Runtime,
  types: readonly unknown[],
  options: LoadOptions,
): Promise<unknown> {
  const codecs = types.map((type) => runtime.codecFor(type));
  const file = await readStart(frames);
  runtime.checkOpen();
  if (file.roots.length !== codecs.length) {
    throw mismatch(
      "value",
      codecs.length === 1
        ? "is a store's there. Give the types of its keys and values"
        : "is a cell's there. Give its one type",
    );
  }
  const { roots, all } = matchTypes(file, ownTypesOf(codecs).roots);
  const decoder = new Decoder(runtime, all);
  const kind = (options.sorted ?? file.holds === "sortedStore") ? "sortedMap" : "map";
  const target =
    codecs.length === 1
      ? new CellTarget(codecs[0], roots)
      : new StoreTarget(mapCodec(kind, codecs[0], codecs[1]), roots);
  const from = new ByteReader();
  try {
    for (let frame; (frame = await frames.next());) {
      const read = readFrame.bind(undefined, frame, from, decoder, target);
      runtime.scopes.run(() => runtime.operate(read));
    }
    runtime.checkOpen();
    if (frames.offset > frames.completeBytes)
      (options.onTornCheckpoint ?? warn)({ bytes: frames.offset - frames.completeBytes });
    return target.finish();
  } catch (error) {
    target.abandon();
    if (!(error instanceof ValueError)) throw error;
    throw new FileError("invalid-value", `The file has a value that its type refuses: ${error.message}`, error.path);
  } finally {
    decoder.definitions.clear();
  }
}

/**
 * Loads a store or a cell.
 * @param open Called once the arguments have been checked. Its iterator is closed in the end.
 * @param rest One type or two, and then perhaps options.
 */
export async function loadChunks(
  open: () => AsyncIterator<unknown>,
  heap: Mutator,
  rest: readonly unknown[],
): Promise<unknown> {
  if (typeof (heap as Partial<Mutator> | undefined)?.defineType !== "function")
    throw new TypeError(`A file is loaded onto a heap, not onto ${show(heap)}.`);
  const types = rest.slice(0, rest[1] instanceof Declaration ? 2 : 1);
  const known = types.length === 2 ? ["sorted", "onTornCheckpoint"] : ["onTornCheckpoint"];
  const options = readOptions((rest[types.length] ?? {}) as LoadOptions, known);
  if (options.sorted !== undefined) checkChoice("sorted", options.sorted, [true, false]);
  if (typeof (options.onTornCheckpoint ?? warn) !== "function")
    throw new OptionError("onTornCheckpoint", `must be a function, but is ${show(options.onTornCheckpoint)}.`);
  const runtime = runtimeOf(heap);
  runtime.codecFor(types[0]);
  const chunks = open();
  try {
    return await readFile(new FrameReader(chunks), runtime, types, options);
  } finally {
    await chunks.return?.();
  }
}
