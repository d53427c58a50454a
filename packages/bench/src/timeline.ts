import type { Observer } from "./meter.js";
import { PHASES, type Pause } from "./phases.js";
import type { Task } from "./stopwatch.js";

const PIECE_UNITS = 256 * 1024;

enum Track {
  Program = 1,
  Collector = 2,
}

/** What a heap may add to a pause. */
interface Details {
  readonly liveBytes?: number;
}

interface SlicedPause extends Pause, Details {
  readonly kind?: "whole" | "flip" | "slice";
  readonly collection?: Pause & Details;
}

/** Writes a run's collections, pauses, phases and tasks as Chrome trace events, which Perfetto opens. */
export class Timeline implements Observer {
  readonly #write: (text: string) => void;
  readonly #originMs: number = performance.now();
  #piece: string;
  /** From the flip of the sliced collection that is under way to the end of its latest pause. */
  #open: { readonly startMs: number; endMs: number } | undefined;

  /** @param write Takes the JSON text, piece by piece. */
  constructor(title: string, write: (text: string) => void) {
    this.#write = write;
    this.#piece = `{"traceEvents":[\n${JSON.stringify({ ph: "M", pid: 1, name: "process_name", args: { name: title } })}`;
    this.#add({ ph: "M", tid: Track.Program, name: "thread_name", args: { name: "program" } });
    this.#add({ ph: "M", tid: Track.Collector, name: "thread_name", args: { name: "collector" } });
  }

  /** The phases are drawn end to end, so all of the verifier's time comes last. */
  onPause(pause: Pause & { readonly liveBytes?: number }): void {
    const { startMs, pauseMs, phaseMs, kind = "whole", collection, ...rest } = pause as SlicedPause;
    const endMs = startMs + pauseMs;
    if (kind !== "slice") {
      this.#endCollection({});
      this.#open = { startMs, endMs };
    }
    if (this.#open) this.#open.endMs = endMs;
    if (kind === "whole" || collection) this.#endCollection({ ...rest, ...collection });
    if (kind !== "whole") this.#addSlice(Track.Collector, "pause", kind, startMs, endMs);
    let fromMs = startMs;
    for (const phase of PHASES.filter((name) => phaseMs[name] > 0)) {
      this.#addSlice(Track.Collector, "phase", phase, fromMs, (fromMs = Math.min(endMs, fromMs + phaseMs[phase])));
    }
  }

  onTask({ name, startMs, endMs, taskMs }: Task): void {
    this.#addSlice(Track.Program, "task", name, startMs, endMs, { taskMs });
  }

  end(): void {
    if (this.#open) this.#addSlice(Track.Collector, "unfinished", "collection", this.#open.startMs, this.#open.endMs);
    this.#write(`${this.#piece}\n]}\n`);
    this.#piece = "";
  }

  #endCollection(details: Details): void {
    if (!this.#open) return;
    const { startMs, endMs } = this.#open;
    this.#open = undefined;
    const args = { ...details, startMs: undefined, phaseMs: undefined };
    this.#addSlice(Track.Collector, "collection", "collection", startMs, endMs, args);
    if (details.liveBytes === undefined) return;
    this.#add({ ph: "C", name: "old space", ts: this.#microseconds(endMs), args: { bytes: details.liveBytes } });
  }

  /** In eighths, which floats and nanoseconds both hold exactly: a slice that sticks out of its parent is dropped. */
  #microseconds(ms: number): number {
    return Math.round((ms - this.#originMs) * 8000) / 8;
  }

  #addSlice(tid: Track, cat: string, name: string, startMs: number, endMs: number, args?: object): void {
    const ts = this.#microseconds(startMs);
    this.#add({ ph: "X", tid, cat, name, ts, dur: this.#microseconds(endMs) - ts, args });
  }

  #add(event: object): void {
    this.#piece += `,\n${JSON.stringify({ pid: 1, ...event })}`;
    if (this.#piece.length < PIECE_UNITS) return;
    this.#write(this.#piece);
    this.#piece = "";
  }
}
