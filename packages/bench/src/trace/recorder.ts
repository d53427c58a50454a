import {
  type Global,
  HeapExhaustedError,
  type Mutator,
  NULL,
  type Null,
  type ObjectType,
  type Ref,
  Space,
} from "@catalpa/alloc";
import { Cursor } from "@catalpa/alloc/layout";
import { GiB, readOptions, showBytes } from "@catalpa/pages/checks";
import { Roots } from "@catalpa/roots";
import { Change } from "@catalpa/roots/layout";
import { type TaskTimer, UNNAMED_TASK } from "../stopwatch.js";
import type { TraceEvent } from "./events.js";
import { History } from "./history.js";
import { transcribe } from "./transcribe.js";
import { watchGlobal, watchHandles, watchStack } from "./watched-roots.js";

export interface RecorderOptions {
  /** The most that the program may allocate, from 256 KiB to 4 GiB. Default: 4 GiB, or what the system grants. */
  readonly maxHeapBytes?: number;
  /** The size of the shadow stack. Default: 1 MiB. */
  readonly stackBytes?: number;
}

/** Under stress every allocation takes the slow path, which is where it is seen. */
function largestSpace(maxHeapBytes: number | undefined, tableBytes: number): Space {
  try {
    return new Space({ maxHeapBytes: maxHeapBytes ?? 4 * GiB, stress: true, tableBytes });
  } catch (error) {
    if (maxHeapBytes !== undefined) throw error;
    return new Space({ stress: true, tableBytes });
  }
}

/**
 * Records a program as a trace. Run the program on `heap`, and then take the events from `finish`.
 *
 * The heap is the recorder's own and never collects. So no collector pays for recording, and none shapes the trace.
 */
export class Recorder {
  readonly heap: Mutator;
  /** In a trace a task lasts until the next one, so `stop` leaves no mark. */
  readonly tasks: TaskTimer;
  readonly #space: Space;
  readonly #roots: Roots;
  readonly #history: History;
  /** The type that the last slot was handed out for. */
  #lastType: ObjectType | undefined;
  #isFinished: boolean = false;

  constructor(options: RecorderOptions = {}) {
    const { maxHeapBytes, stackBytes } = readOptions(options, ["maxHeapBytes", "stackBytes"]);
    const space = (this.#space = largestSpace(maxHeapBytes, Roots.tableBytes(stackBytes)));
    const roots = (this.#roots = new Roots(space, { stackBytes }));
    const history = (this.#history = new History(space));
    // What is let go after a `collect` was alive in it, though nothing has been allocated since.
    let lastCollect = -1;
    const letGo = (word: number): void => history.use(space.objectAt(word), Math.max(history.length - 1, lastCollect));
    const isFinished = (): boolean => this.#isFinished;

    this.heap = {
      words: space.words,
      stack: watchStack(roots.stack, letGo),
      handles: watchHandles(roots.handles, letGo),
      get disposed(): boolean {
        return isFinished();
      },
      checkRef: undefined,
      defineType: (layout): ObjectType => space.types.define(layout),
      defineGlobal: <T extends Ref | Null>(): Global<T> => watchGlobal(roots.globals.define<T>(), letGo),
      collect: (): void => void history.marks.push({ kind: "collect", time: (lastCollect = this.#now()) }),
      refill: (type: ObjectType): void => this.#refill(type),
    };
    this.tasks = {
      start: (name: string = UNNAMED_TASK): void => void history.marks.push({ kind: "task", time: this.#now(), name }),
      stop: (): void => undefined,
    };
  }

  /** Adds a check of a raw reference, to those that the recorder places itself. */
  check(ref: Ref | Null): void {
    const time = this.#now();
    if (ref !== NULL) this.#space.checkRef(ref, "The value to check");
    this.#history.use(ref, time);
    this.#history.marks.push({ kind: "check", time, ref });
  }

  /**
   * Ends the heap, and returns the trace's events. What is still rooted is never dropped.
   * @param progress Is told the share of the events that has been taken.
   */
  finish(progress?: (share: number) => void): Iterable<TraceEvent> {
    const end = this.#now() + 1;
    this.#isFinished = true;
    const { candidates, core } = this.#roots;
    for (let i = 0; i < candidates.length; i++) this.#history.use(this.#space.objectAt(candidates.at(i)), end);
    // With no collection, every handle is still in the log.
    for (let i = 0; i < core.changeCount(); i++) {
      this.#history.use(this.#space.words[(core.changeAt(i) >>> 2) + Change.Held] as Ref, end);
    }
    return transcribe(this.#history, progress);
  }

  /** How many objects have been allocated. A slot that was handed out and not taken is taken back. */
  #now(): number {
    if (this.#isFinished) throw new Error("The recording has been finished.");
    const history = this.#history;
    const last = this.#lastType;
    if (last && this.#space.words[last.cursor + Cursor.Next] === history.objectAt(history.length - 1)) {
      history.length--;
      this.#space.core.suspendNursery();
    }
    this.#lastType = undefined;
    return history.length;
  }

  #refill(type: ObjectType): void {
    const space = this.#space;
    this.#now();
    if (!space.refill(type)) {
      const limit = showBytes(space.pages.maxHeapBytes);
      throw new HeapExhaustedError(`A recording can allocate at most ${limit} in all. Record a smaller run.`);
    }
    this.#history.add(space.words[type.cursor + Cursor.Next] as Ref);
    this.#lastType = type;
  }
}
