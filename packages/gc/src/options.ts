import { type Engine, SLOT_BYTES } from "@catalpa/alloc";
import { type Backing, OptionError } from "@catalpa/pages";
import { GiB, KiB, checkBytes, checkChoice, checkInteger, readOptions, show } from "@catalpa/pages/checks";
import { type RcStrategy, backgroundRelease, budgetedRelease, eagerRelease } from "@catalpa/rc";
import { type RootStrategy, conservativeRoots, preciseRoots } from "@catalpa/roots";

export type Pacing = "sliced" | "none";

const DEFAULT_SLICE_BYTES = 64 * KiB;

export interface HeapOptions {
  /**
   * How much is allocated between collections: from 64 KiB up to 1 GiB or `maxHeapBytes`. By default it follows what
   * collections cost, up to 8 MiB or half of `maxHeapBytes`. With `pacing: "none"` it stays at that most, and bounds a pause.
   */
  readonly nurseryBytes?: number;
  /** `"sliced"` splits a collection into short pauses. `"none"` is the paper's algorithm, with one pause for each. Default: `"sliced"`. */
  readonly pacing?: Pacing;
  /** The work of one sliced pause, in bytes of objects traced or released: 8 bytes to 1 GiB. Default: 64 KiB. */
  readonly sliceBytes?: number;
  /** A power of two from 2 to 64 KiB. Default: 8 KiB. */
  readonly pageBytes?: number;
  /** From 256 KiB to 4 GiB. It takes that much address space at once, and costs memory only as it is used. Default: 1 GiB, or what the system grants. */
  readonly maxHeapBytes?: number;
  /** The size of the shadow stack, at four bytes a root: 4 KiB to 256 MiB. Default: 1 MiB. */
  readonly stackBytes?: number;
  /** How much garbage a collection frees. Default: `"budgeted"`. */
  readonly rc?: "budgeted" | "eager" | "background" | RcStrategy;
  /** How the stack is scanned. Default: `"conservative"`. */
  readonly roots?: "conservative" | "precise" | RootStrategy;
  /** Which build of the collector runs. Default: `"wasm"`, or `"ts"` with a resizable backing. */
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

/** The options that are the collector's own, checked and with their defaults. The layers below check the others. */
export interface CollectorSettings {
  readonly pacing: Pacing;
  /** Infinite without pacing. */
  readonly sliceBytes: number;
  /** Whether the nursery's size is to follow what flips cost. */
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
}: HeapOptions): Pick<CollectorSettings, "rcStrategy" | "rootStrategy"> {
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

export function settingsOf(options: HeapOptions): CollectorSettings {
  const { pacing = "sliced", verify = false, stress = 0 } = options;
  const settings = {
    pacing: checkChoice("pacing", pacing, ["sliced", "none"]),
    sliceBytes: chooseSliceBytes(pacing, options.sliceBytes),
    adaptsNursery: pacing === "sliced" && options.nurseryBytes === undefined,
    ...chooseStrategies(options),
    verify: checkChoice("verify", verify, [false, true]),
    stress: checkInteger("stress", stress, 0, 2 ** 30),
  };
  if (settings.rcStrategy.needsWorker) checkRoomForWorker(settings.rcStrategy.name, options.backing);
  return settings;
}
