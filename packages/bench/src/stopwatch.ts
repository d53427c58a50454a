import { DurationHistogram } from "./histogram.js";

/** Times the tasks of a program. A task also ends when the next one starts, and with the program. */
export interface TaskTimer {
  start(name?: string): void;
  stop(): void;
}

export interface Task {
  readonly name: string;
  /** When it began and ended, on the clock of `performance.now()`. */
  readonly startMs: number;
  readonly endMs: number;
  /** The program's own time between the two, which leaves out a replay's parsing. */
  readonly taskMs: number;
}

export const UNNAMED_TASK: string = "task";

/** A program's clock, which stands still outside `run`, and the tasks that are timed by it. */
export class Stopwatch implements TaskTimer {
  readonly tasks: DurationHistogram = new DurationHistogram();
  wallMs: number = 0;
  readonly #onTask: ((task: Task) => void) | undefined;
  #taskName: string | undefined;
  #taskStartMs: number = 0;
  /** The time for which the clock has stood still in the present task. */
  #idleMs: number = 0;
  /** When the clock last stopped, if it stands still now. */
  #stoppedMs: number | undefined;

  constructor(onTask?: (task: Task) => void) {
    this.#onTask = onTask;
  }

  run<T>(program: () => T): T {
    const startMs = performance.now();
    this.#idleMs += startMs - (this.#stoppedMs ?? startMs);
    this.#stoppedMs = undefined;
    try {
      return program();
    } finally {
      this.#stoppedMs = performance.now();
      this.wallMs += this.#stoppedMs - startMs;
    }
  }

  start(name: string = UNNAMED_TASK): void {
    this.stop();
    this.#taskName = name;
    this.#idleMs = 0;
    this.#taskStartMs = performance.now();
  }

  stop(): void {
    if (this.#taskName === undefined) return;
    const endMs = this.#stoppedMs ?? performance.now();
    const taskMs = Math.max(0, endMs - this.#taskStartMs - this.#idleMs);
    this.tasks.record(taskMs);
    this.#onTask?.({ name: this.#taskName, startMs: this.#taskStartMs, endMs, taskMs });
    this.#taskName = undefined;
  }
}
