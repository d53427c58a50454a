import { SLOT_BYTES, sizeClassFor } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { KiB, MiB } from "@catalpa/pages/checks";
import { checkArgument } from "@catalpa/pages/internal";
import { FIRST_FIELD, type TraceEvent } from "./events.js";
import { type TraceSource, applyBatch, checkGet, readTrace } from "./reader.js";
import { WordTable } from "./word-table.js";

/** Some of a trace's objects. Bytes count Catalpa's slots, headers included. */
export interface Tally {
  objects: number;
  bytes: number;
}

export interface TraceSummary {
  readonly format: "catalpa-summary";
  readonly version: 1;
  readonly events: number;
  readonly tasks: number;
  readonly checks: number;
  readonly allocatedObjects: number;
  readonly allocatedBytes: number;
  /** The most that was reachable from the slots after any event. */
  readonly peakLiveBytes: number;
  /** What is reachable after the last event. */
  readonly liveObjects: number;
  readonly liveBytes: number;
  /** In the order of their declaration. */
  readonly types: readonly Readonly<TypeTally>[];
  readonly sizes: readonly Readonly<Tally & { slotBytes: number }>[];
  /** The objects that died, by the bytes allocated while they lived: under `belowBytes`, or null for any more. */
  readonly lifetimes: readonly Readonly<Tally & { belowBytes: number | null }>[];
}

interface TypeTally extends Tally {
  readonly name: string;
  readonly refs: number;
  readonly words: number;
  readonly slotBytes: number;
}

const LIFETIME_BOUNDS = [KiB, 64 * KiB, MiB, 8 * MiB, 64 * MiB, 512 * MiB, null];
const WORD_RANGE = 2 ** 32;

/**
 * An object of the model, by word offset. Its words are left out.
 *
 * ```
 *  ┌───────┬──────┬───────────┬────────────┬───────┬───┐
 *  │ count │ type │ birth low │ birth high │ ref 0 │ … │   a dead object's count links it to the next
 *  └───────┴──────┴───────────┴────────────┴───────┴───┘
 * ```
 */
enum Model {
  Count = 0,
  Type = 1,
  BirthLow = 2,
  BirthHigh = 3,
  Refs = 4,
}

/** Counts references at once, so it sees each object die at the very event. Its memory follows the live data. */
class Summarizer {
  readonly totals = {
    events: 0,
    tasks: 0,
    checks: 0,
    allocatedObjects: 0,
    allocatedBytes: 0,
    peakLiveBytes: 0,
    liveObjects: 0,
    liveBytes: 0,
  };
  readonly types: TypeTally[] = [];
  readonly lifetimes: (Tally & { belowBytes: number | null })[] = LIFETIME_BOUNDS.map((belowBytes) => ({
    belowBytes,
    objects: 0,
    bytes: 0,
  }));
  readonly #numbers: Map<string, number> = new Map();
  readonly #slots: WordTable = new WordTable();
  readonly #memory: WordTable = new WordTable();
  /** By the number of references: the first free object. */
  readonly #free: WordTable = new WordTable();
  #end: number = 1;

  readonly apply = (event: TraceEvent): void => {
    const { totals } = this;
    totals.events++;
    if (event[0] === "new") this.#write(event[1], this.#allocate(event));
    else if (event[0] === "drop") this.#write(event[1], 0);
    else if (event[0] === "get") this.#write(event[1], this.#childOf(event[2], event[3]));
    else if (event[0] === "task") totals.tasks++;
    else if (event[0] === "check") totals.checks++;
    else if (event[0] === "type") this.#declare(event[1], event[2], event[3]);
    totals.peakLiveBytes = Math.max(totals.peakLiveBytes, totals.liveBytes);
  };

  #declare(name: string, refs: number, words: number): void {
    const slotBytes = SLOT_BYTES[sizeClassFor((Header.Words + refs + words) * 4)];
    this.#numbers.set(name, this.types.push({ name, refs, words, slotBytes, objects: 0, bytes: 0 }) - 1);
  }

  #typeOf(object: number): TypeTally {
    return this.types[this.#memory.get(object + Model.Type)];
  }

  #childOf(from: number, field: number): number {
    const parent = this.#slots.get(from);
    checkGet(from, field, parent === 0 ? undefined : this.#typeOf(parent));
    return this.#memory.get(parent + Model.Refs + field);
  }

  #allocate(event: Extract<TraceEvent, { 0: "new" }>): number {
    const [memory, totals] = [this.#memory, this.totals];
    const number = this.#numbers.get(event[2]) as number;
    const type = this.types[number];
    const object = this.#free.get(type.refs) || this.#end;
    if (object === this.#end) this.#end += Model.Refs + type.refs;
    else this.#free.set(type.refs, memory.get(object + Model.Count));

    type.objects++;
    type.bytes += type.slotBytes;
    totals.allocatedObjects++;
    totals.allocatedBytes += type.slotBytes;
    totals.liveObjects++;
    totals.liveBytes += type.slotBytes;
    memory.set(object + Model.Count, 0);
    memory.set(object + Model.Type, number);
    memory.set(object + Model.BirthLow, totals.allocatedBytes | 0);
    memory.set(object + Model.BirthHigh, Math.floor(totals.allocatedBytes / WORD_RANGE));
    for (let field = 0; field < type.refs; field++) {
      const slot = event[FIRST_FIELD + field] as number | null;
      memory.set(object + Model.Refs + field, slot === null ? 0 : this.#hold(this.#slots.get(slot)));
    }
    return object;
  }

  #hold(object: number): number {
    if (object !== 0) this.#memory.set(object + Model.Count, this.#memory.get(object + Model.Count) + 1);
    return object;
  }

  #write(slot: number, object: number): void {
    const memory = this.#memory;
    const old = this.#slots.get(slot);
    this.#slots.set(slot, this.#hold(object));
    for (let dead = this.#letGo(old, 0); dead !== 0;) {
      const dying = dead;
      const { refs, slotBytes } = this.#typeOf(dying);
      dead = memory.get(dying + Model.Count);
      for (let field = 0; field < refs; field++) dead = this.#letGo(memory.get(dying + Model.Refs + field), dead);
      this.#tallyDeath(
        memory.get(dying + Model.BirthHigh) * WORD_RANGE + (memory.get(dying + Model.BirthLow) >>> 0),
        slotBytes,
      );
      memory.set(dying + Model.Count, this.#free.get(refs));
      this.#free.set(refs, dying);
    }
  }

  /** Takes a count from an object. Returns the list `dead`, with the object in front if that was its last. */
  #letGo(object: number, dead: number): number {
    if (object === 0) return dead;
    const count = this.#memory.get(object + Model.Count) - 1;
    this.#memory.set(object + Model.Count, count === 0 ? dead : count);
    return count === 0 ? object : dead;
  }

  #tallyDeath(birth: number, slotBytes: number): void {
    const age = this.totals.allocatedBytes - birth;
    const tally = this.lifetimes.find(({ belowBytes }) => belowBytes === null || age < belowBytes) as Tally;
    tally.objects++;
    tally.bytes += slotBytes;
    this.totals.liveObjects--;
    this.totals.liveBytes -= slotBytes;
  }
}

/** Describes a trace without a heap: its types, sizes, lifetimes and peak live data. It counts checks, and runs none. */
export async function summarizeTrace(trace: TraceSource): Promise<TraceSummary> {
  checkArgument("summarizeTrace", "a trace's name and bytes", trace, "bytes");
  const summarizer = new Summarizer();
  for await (const batch of readTrace(trace)) applyBatch(trace.name, batch, summarizer.apply);
  const { totals, types, lifetimes } = summarizer;
  const sizes = SLOT_BYTES.map((slotBytes) => {
    const objects = types.reduce((sum, type) => sum + (type.slotBytes === slotBytes ? type.objects : 0), 0);
    return { slotBytes, objects, bytes: objects * slotBytes };
  });
  return {
    format: "catalpa-summary",
    version: 1,
    ...totals,
    types,
    sizes: sizes.filter(({ objects }) => objects > 0),
    lifetimes,
  };
}
