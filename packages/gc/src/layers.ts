import { type Engine, type Handles, SLOT_BYTES, Space } from "@catalpa/alloc";
import { type Backing, OptionError } from "@catalpa/pages";
import { GiB, KiB, checkBytes, checkChoice, checkInteger, readOptions, show } from "@catalpa/pages/checks";
import {
  type CollectorQueue,
  type RcStrategy,
  ReleaseWorker,
  backgroundRelease,
  budgetedRelease,
  eagerRelease,
  queueFor,
} from "@catalpa/rc";
import { type RootStrategy, Roots, type RootsOptions, conservativeRoots, preciseRoots } from "@catalpa/roots";
import { Moves } from "@catalpa/values/collector";
import { Tracer } from "@catalpa/young";
import { CheckedHandles } from "./checked-handles.js";
import { pauseCheckFor } from "./headroom.js";
import { Leases } from "./sharing/leases.js";

export type Pacing = "sliced" | "none";

const DEFAULT_SLICE_BYTES = 64 * KiB;

export interface HeapOptions {
  /**
   * How much is allocated between collections: from 64 KiB up to 1 GiB or `maxHeapBytes`. By default it follows recent
   * survival, up to 8 MiB or half of `maxHeapBytes`. With `pacing: "none"` it stays at that most, and bounds a pause.
   */
  readonly nurseryBytes?: number;
  /** `"sliced"` splits a collection into short pauses. `"none"` is the paper's algorithm, with one pause for each. Default: `"sliced"`. */
  readonly pacing?: Pacing;
  /** The work of one sliced pause, in bytes of objects traced or released: 8 bytes to 1 GiB. Default: 64 KiB. */
  readonly sliceBytes?: number;
  /** A power of two from 2 to 64 KiB. Default: 8 KiB. */
  readonly pageBytes?: number;
  /** From 256 KiB to 4 GiB. It is reserved at once, and costs memory only as it is used. Default: 1 GiB, or what the system grants. */
  readonly maxHeapBytes?: number;
  /** The size of the shadow stack, at four bytes a root: 4 KiB to 256 MiB. Default: 1 MiB. */
  readonly stackBytes?: number;
  /** How much garbage a collection frees. Default: `"budgeted"`. */
  readonly rc?: "budgeted" | "eager" | "background" | RcStrategy;
  /** How the stack is scanned. Default: `"conservative"`. */
  readonly roots?: "conservative" | "precise" | RootStrategy;
  /** Which form of the hot loops runs. Default: `"wasm"`, or `"ts"` with a resizable backing. */
  readonly engine?: Engine;
  /**
   * `"shared"` lets other threads read values. `"resizable"` gives empty memory back to the system, and is slower.
   * Default: `"wasm"`, or `"shared"` for release in the background, or `"resizable"` where there is no WebAssembly memory.
   */
  readonly backing?: Backing;
  /** The heap leaves its memory below this address alone. Default: 0. */
  readonly baseAddress?: number;
  /** Check the whole heap before and after every collection. Default: false. */
  readonly verify?: boolean;
  /** Collect every so many allocations, poison what is freed or moved, and check each use of a reference. Default: 0, off. */
  readonly stress?: number;
}

const OPTIONS: readonly (keyof HeapOptions)[] = [
  "nurseryBytes",
  "pacing",
  "sliceBytes",
  "pageBytes",
  "maxHeapBytes",
  "stackBytes",
  "rc",
  "roots",
  "engine",
  "backing",
  "baseAddress",
  "verify",
  "stress",
];

/** How the handle table calls the collector, which fills these in. */
export type HandleHooks = { -readonly [Name in "onDue" | "makeRoom"]?: RootsOptions[Name] };

/** The parts of one heap. */
export interface Layers {
  readonly space: Space;
  readonly roots: Roots;
  readonly tracer: Tracer;
  readonly queue: CollectorQueue;
  readonly background: ReleaseWorker | undefined;
  /** The table, as the program sees it. */
  readonly handles: Handles;
  readonly leases: Leases;
  readonly moves: Moves;
  readonly handleHooks: HandleHooks;
  /** Throws a `RangeError` if JavaScript's stack has too little room left. */
  readonly checkRoomToPause: () => void;
  readonly pacing: Pacing;
  /** Infinite without pacing. */
  readonly sliceBytes: number;
  /** Whether the nursery's size is to follow survival. */
  readonly adaptsNursery: boolean;
  readonly rootStrategy: RootStrategy;
  readonly rcStrategy: RcStrategy;
  readonly verify: boolean;
  readonly stress: number;
}

function chooseStrategy<S extends { readonly name: string }>(
  option: string,
  value: string | S,
  builtIn: readonly S[],
  method: keyof S & string,
): S {
  const strategy = typeof value === "string" ? builtIn.find(({ name }) => name === value) : value;
  if (typeof strategy?.name === "string" && typeof strategy[method] === "function") return strategy;
  const names = builtIn.map(({ name }) => show(name)).join(" or ");
  const own = typeof value === "string" ? "" : `, or an object with a name and a ${method} method`;
  throw new OptionError(option, `must be ${names}${own}, but is ${show(value)}.`);
}

export function chooseStrategies({
  rc = "budgeted",
  roots = "conservative",
}: HeapOptions): Pick<Layers, "rcStrategy" | "rootStrategy"> {
  return {
    rcStrategy: chooseStrategy("rc", rc, [budgetedRelease, eagerRelease, backgroundRelease], "release"),
    rootStrategy: chooseStrategy("roots", roots, [conservativeRoots, preciseRoots], "scan"),
  };
}

function checkRoomForWorker(strategy: string, backing: Backing = "shared"): void {
  const refuse = (reason: string): never => {
    throw new OptionError("rc", `cannot be ${show(strategy)}, which needs shared memory: ${reason}.`);
  };
  if (backing !== "shared") refuse(`the backing is ${show(backing)}`);
  if (typeof WebAssembly === "undefined") refuse("there is no WebAssembly here");
  if (typeof SharedArrayBuffer === "undefined")
    refuse("there is no SharedArrayBuffer here. A page must be cross-origin isolated");
}

function chooseSliceBytes(pacing: Pacing, sliceBytes: number | undefined): number {
  if (sliceBytes === undefined) return pacing === "none" ? Infinity : DEFAULT_SLICE_BYTES;
  if (pacing === "none")
    throw new OptionError("sliceBytes", 'has no use with the pacing "none", which makes no slices.');
  return checkBytes("sliceBytes", sliceBytes, SLOT_BYTES[0], GiB);
}

export function readHeapOptions(options: HeapOptions): HeapOptions {
  return readOptions(options, OPTIONS);
}

/** Checks the options and builds the layers that they describe. */
export function createLayers(options: HeapOptions): Layers {
  const { rc, roots, verify = false, stress = 0, ...others } = readHeapOptions(options);
  const { pacing = "sliced", sliceBytes, engine, stackBytes, ...rest } = others;
  const settings = {
    pacing: checkChoice("pacing", pacing, ["sliced", "none"]),
    sliceBytes: chooseSliceBytes(pacing, sliceBytes),
    adaptsNursery: pacing === "sliced" && rest.nurseryBytes === undefined,
    ...chooseStrategies({ rc, roots }),
    verify: checkChoice("verify", verify, [false, true]),
    stress: checkInteger("stress", stress, 0, 2 ** 30),
  };
  const { needsWorker, name } = settings.rcStrategy;
  if (needsWorker) checkRoomForWorker(name, rest.backing);
  const backing = needsWorker ? "shared" : rest.backing;
  const space = new Space({ ...rest, backing, stress: stress > 0, tableBytes: Roots.tableBytes(stackBytes) });
  const handleHooks: HandleHooks = {};
  const allRoots = new Roots(space, {
    stackBytes,
    onDue: () => handleHooks.onDue?.(),
    makeRoom: () => handleHooks.makeRoom?.(),
  });
  allRoots.set.checksSources ||= settings.verify;
  const [tracer, queue] = [new Tracer(space, engine), queueFor(space, settings.rcStrategy, engine)];
  const checkRoomToPause = pauseCheckFor(tracer.engine);
  // The worker comes last, so that no wrong option leaves one behind.
  const background = needsWorker ? new ReleaseWorker(space, queue) : undefined;
  const handles = stress > 0 ? new CheckedHandles(allRoots.handles) : allRoots.handles;
  const leases = new Leases(handles);
  return {
    ...settings,
    space,
    roots: allRoots,
    tracer,
    queue,
    background,
    handles,
    leases,
    moves: new Moves(),
    handleHooks,
    checkRoomToPause,
  };
}
