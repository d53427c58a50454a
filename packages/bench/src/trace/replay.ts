import { type Mutator, NULL, type ObjectType, type Ref, allocate } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { OptionError } from "@catalpa/pages";
import { readOptions, show } from "@catalpa/pages/checks";
import { checkArgument } from "@catalpa/pages/internal";
import { type Measurable, Meter, type MeterOptions } from "../meter.js";
import type { ReplayResult } from "../result.js";
import type { TaskTimer } from "../stopwatch.js";
import { FIRST_FIELD, Grammar, type TraceEvent } from "./events.js";
import { HASH_START, Hasher, type TraceType, mix, showHash, typeIdOf } from "./hash.js";
import { type TraceSource, applyBatch, checkGet, readTrace } from "./reader.js";
import { TraceSlots } from "./slots.js";

/** A `check` event found another hash than the one that it carries. */
export class CheckError extends Error {
  override readonly name: string = "CheckError";
}

/** A heap that has no `collectAll` is taken to keep every object. One that has it counts its `liveObjects`. */
export interface Replayable extends Mutator, Measurable {
  collectAll?(): void;
}

export interface ReplayEventsOptions {
  /** What errors call the trace. Default: "The trace". */
  readonly name?: string;
  /** Called after the last event, while the slots are still roots. What it pushes on the stack goes with them. */
  readonly atEnd?: () => void;
}

/** A trace's first line is its header. */
const FIRST_LINE = 2;
const NO_TASKS: TaskTimer = { start: () => undefined, stop: () => undefined };

/** Applies well-formed events to a heap. */
class Replayer {
  readonly slots: TraceSlots;
  allocatedObjects: number = 0;
  checks: number = 0;
  checksum: number = HASH_START;
  readonly #heap: Mutator;
  readonly #words: Int32Array;
  readonly #file: string;
  readonly #tasks: TaskTimer;
  readonly #hasher: Hasher;
  readonly #byName: Map<string, ObjectType> = new Map();
  readonly #byId: TraceType[] = [];

  constructor(heap: Mutator, file: string, tasks: TaskTimer) {
    this.slots = new TraceSlots(heap);
    this.#heap = heap;
    this.#words = heap.words;
    this.#file = file;
    this.#tasks = tasks;
    this.#hasher = new Hasher(heap.words, this.#typeOf);
  }

  readonly apply = (event: TraceEvent, line: number): void => {
    switch (event[0]) {
      case "new":
        return this.#allocate(event);
      case "drop":
        return this.slots.set(event[1], NULL);
      case "get":
        return this.#get(event[1], event[2], event[3]);
      case "check":
        return this.#check(event[1], event[2], line);
      case "task":
        return this.#tasks.start(event[1]);
      case "collect":
        return this.#heap.collect();
      case "type":
        return this.#declare(event[1], event[2], event[3]);
    }
  };

  readonly #typeOf = (ref: Ref): TraceType => this.#byId[typeIdOf(this.#words[ref >>> 2])];

  #declare(name: string, refs: number, words: number): void {
    const type = this.#heap.defineType({ name: name || "(no name)", refs, words });
    this.#byId[typeIdOf(type.header)] = { number: this.#byName.size, refs, words };
    this.#byName.set(name, type);
  }

  /** The slots are read after the allocation, which may move what they hold. */
  #allocate(event: Extract<TraceEvent, { 0: "new" }>): void {
    const type = this.#byName.get(event[2]) as ObjectType;
    const ref = allocate(this.#heap, type);
    const origin = (ref >>> 2) + Header.Words - FIRST_FIELD;
    const firstWord = FIRST_FIELD + type.refs;
    for (let i = FIRST_FIELD; i < firstWord; i++) {
      this.#words[origin + i] = event[i] === null ? NULL : this.slots.get(event[i] as number);
    }
    for (let i = firstWord; i < event.length; i++) this.#words[origin + i] = event[i] as number;
    this.slots.set(event[1], ref);
    this.allocatedObjects++;
  }

  #get(slot: number, from: number, field: number): void {
    const parent = this.slots.get(from);
    checkGet(from, field, parent === NULL ? undefined : this.#typeOf(parent));
    this.slots.set(slot, this.#words[(parent >>> 2) + Header.Words + field] as Ref);
  }

  #check(slot: number, expected: string | undefined, line: number): void {
    const hash = this.#hasher.hash(this.slots.get(slot));
    if (expected !== undefined && (parseInt(expected, 16) | 0) !== hash) {
      const problem = `The check failed: slot ${slot} has the hash ${showHash(hash)}, not ${expected}.`;
      throw new CheckError(`${this.#file}, line ${line}: ${problem}`);
    }
    this.checksum = mix(this.checksum, hash);
    this.checks++;
  }
}

/**
 * Replays a trace on a new heap, as it arrives. The program's clock runs only while events are applied, so neither
 * `wallMs` nor any task includes reading and parsing. However it ends, it leaves the heap valid and holds no root.
 */
export async function replayTrace(
  heap: Replayable,
  trace: TraceSource,
  options: Omit<MeterOptions, "workload">,
): Promise<ReplayResult> {
  checkArgument("replayTrace", "a heap", heap, "defineType");
  checkArgument("replayTrace", "a trace's name and bytes", trace, "bytes");
  if (heap.collectAll && heap.stats().liveObjects === undefined) {
    throw new TypeError("A heap that has collectAll must give liveObjects among its stats.");
  }
  const startMs = performance.now();
  using meter = new Meter(heap, { ...options, workload: trace.name });
  const { stopwatch } = meter;
  const replayer = new Replayer(heap, trace.name, stopwatch);
  try {
    let events = 0;
    for await (const batch of readTrace(trace)) {
      stopwatch.run(() => applyBatch(trace.name, batch, replayer.apply));
      events += batch.events.length;
    }
    const { allocatedObjects, checks, checksum } = replayer;
    const result = meter.finish(showHash(checksum));
    const parseMs = performance.now() - startMs - result.wallMs;
    heap.collectAll?.();
    return {
      ...result,
      parseMs,
      events,
      allocatedObjects,
      checks,
      liveObjects: heap.stats().liveObjects ?? allocatedObjects,
    };
  } finally {
    replayer.slots.release();
  }
}

/**
 * Replays events that are in memory, at once and with no measuring. It applies none if one is malformed, and an error has the
 * line that `writeTrace` would give the event. However it ends, it holds no root. Each call defines the trace's types anew.
 */
export function replayEvents(
  heap: Mutator,
  events: readonly TraceEvent[],
  options: ReplayEventsOptions = {},
): { readonly checksum: string } {
  const { name = "The trace", atEnd } = readOptions(options, ["name", "atEnd"]);
  if (typeof heap?.refill !== "function") throw new TypeError(`Expected a heap, but got ${show(heap)}.`);
  if (!Array.isArray(events)) throw new TypeError(`Expected an array of events, but got ${show(events)}.`);
  if (atEnd !== undefined && typeof atEnd !== "function")
    throw new OptionError("atEnd", `must be a function, but is ${show(atEnd)}.`);
  const batch = { events, lines: Array.from(events, (_, i) => FIRST_LINE + i) };
  const grammar = new Grammar();
  let last: TraceEvent | undefined;
  // A long program is mostly one and the same `new`, many times over.
  applyBatch(name, batch, (event) => void ((last?.[0] === "new" && event === last) || (last = grammar.check(event))));
  const replayer = new Replayer(heap, name, NO_TASKS);
  try {
    applyBatch(name, batch, replayer.apply);
    atEnd?.();
    return { checksum: showHash(replayer.checksum) };
  } finally {
    if (!heap.disposed) replayer.slots.release();
  }
}
