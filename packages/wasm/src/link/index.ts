import { MAX_TYPES } from "@catalpa/alloc";
import { Alloc } from "@catalpa/alloc/layout";
import { type HeapOptions, OptionError } from "@catalpa/gc";
import { KiB, readOptions } from "@catalpa/pages/checks";
import { Names, WASM_PAGE_BYTES, refuse } from "../abi.js";
import { Reader, unsigned } from "../binary/bytes.js";
import { bodyOf, call, setGlobal } from "../binary/code.js";
import { Module, Section, checkValid } from "../binary/module.js";
import { NOTHING, Op, constant } from "../binary/opcodes.js";
import { compile, copyOf } from "../compile.js";
import { type GuestLayout, inspectGuest } from "../inspect.js";
import { checkMallocBytes } from "../room.js";
import { addedSegmentOf } from "./core-imports.js";
import { exportsOf } from "./exports.js";
import { GuestCode } from "./guest-code.js";
import { Linking } from "./linking.js";
import { type MemoryPlan, planMemory } from "./memory-plan.js";

const HEAP_OPTIONS = ["maxHeapBytes", "nurseryBytes", "pacing", "sliceBytes", "pageBytes", "stress"] as const;

export interface LinkOptions {
  /** Those of a heap's options that need no host. */
  readonly heap?: Pick<HeapOptions, "maxHeapBytes" | "nurseryBytes" | "pacing" | "sliceBytes" | "pageBytes" | "stress">;
  /** The room into which a prepared guest's `malloc` can grow. Default: 256 MiB. */
  readonly mallocBytes?: number;
}

const MAX_ADDED_BYTES = 48 * KiB;
const HAS_MAXIMUM = 1;

/** Does what a host does once it has instantiated a guest. */
function addStart(linking: Linking): number {
  const { module, core, functions, plan } = linking;
  const maxPages = module.exportedGlobal(Names.maxPages);
  const own = module.has(Section.Start) ? new Reader(module.contents(Section.Start)).number() : undefined;
  const describe = module.exportedFunction(Names.describe) as number;
  return functions.add("start", NOTHING, () =>
    bodyOf(
      [],
      own === undefined ? [] : call(own),
      [call(describe), Op.Drop, core.call("fillTypeRows")],
      maxPages === undefined ? [] : [constant(plan.layout.bytes / WASM_PAGE_BYTES), setGlobal(maxPages)],
    ),
  );
}

function merge(bytes: Uint8Array, plan: MemoryPlan, checksInline: boolean): Uint8Array<ArrayBuffer> {
  const module = new Module(bytes);
  const linking = new Linking(module, plan);
  const code = new GuestCode(linking, checksInline);
  const bodies = code.rewrite();
  module.replace(Section.Export, exportsOf(linking, code.construct));
  module.setContents(Section.Start, unsigned(addStart(linking)));
  linking.functions.finish(bodies);
  module.replace(Section.Import, linking.imports);
  module.replace(Section.Memory, [[HAS_MAXIMUM, plan.initialPages, plan.maximumPages].flatMap(unsigned)]);
  module.append(Section.Data, addedSegmentOf(linking));
  module.setContents(Section.DataCount, unsigned(module.segments.length + 1));
  module.forgetNamesOfImports();
  return module.toBytes();
}

function checkTypeCount({ types }: GuestLayout, module: Module): void {
  const most = MAX_TYPES - 2 * Alloc.ClassCount;
  const hasArrays = module.imports.some((one) => one.module === Names.collectorModule && one.name === "array");
  if (hasArrays && types.length > most)
    refuse(`The guest has ${types.length} types, and a linked one with arrays may have ${most}.`);
}

function readHeapOptions(options: LinkOptions["heap"] = {}): HeapOptions {
  const hosted = ["rc", "roots", "engine", "backing", "baseAddress", "stackBytes", "verify"] as const;
  const wrong = hosted.find((name) => (options as HeapOptions | null)?.[name] !== undefined);
  if (wrong) throw new OptionError(wrong, "needs a host, and so cannot be chosen for a linked guest.");
  return readOptions(options, HEAP_OPTIONS);
}

/**
 * Merges the collector into a guest. The result imports only what the guest asks of other modules, and `fd_write` if it is a WASI
 * command. Throws a `GuestError` that names what does not fit.
 */
export async function linkGuest(
  guest: Uint8Array | ArrayBuffer,
  options: LinkOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const given = readOptions(options, ["heap", "mallocBytes"]);
  const [heap, mallocBytes, bytes] = [readHeapOptions(given.heap), checkMallocBytes(given.mallocBytes), copyOf(guest)];
  const layout = await inspectGuest(await compile(bytes), bytes);
  const module = new Module(bytes);
  checkTypeCount(layout, module);
  const plan = planMemory(layout, heap, mallocBytes, module.exportedGlobal(Names.pages) !== undefined);
  let linked = merge(bytes, plan, true);
  if (linked.length - bytes.length > MAX_ADDED_BYTES) linked = merge(bytes, plan, false);
  checkValid(linked, "The module does not fit the collector, or is beyond this engine's limits with it");
  return linked;
}
