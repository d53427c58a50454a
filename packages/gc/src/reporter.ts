import type { Pause } from "@catalpa/bench";
import { show } from "@catalpa/pages/checks";
import type { CollectionEvent, Outcome, PauseEvent } from "./events.js";
import { Totals } from "./stats.js";

class Listeners<Event> {
  /** Replaced, never changed, so that a listener may add or remove listeners. */
  all: readonly ((event: Event) => void)[] = [];

  /** Returns a function that removes it. */
  add(listener: (event: Event) => void): () => void {
    if (typeof listener !== "function") throw new TypeError(`A listener must be a function, but is ${show(listener)}.`);
    const own = (event: Event): void => listener(event);
    this.all = [...this.all, own];
    return (): void => void (this.all = this.all.filter((other) => other !== own));
  }

  tell(event: Event | undefined): void {
    if (event) for (const listener of this.all) listener(event);
  }
}

/**
 * Notes what happens during a pause, and at its end adds that to the totals and tells the listeners. A pause that ends one
 * collection and begins the next belongs to the second. One that had no other pause is reported with that too.
 */
export class Reporter {
  readonly totals: Totals = new Totals();
  readonly collectionListeners: Listeners<CollectionEvent> = new Listeners();
  readonly pauseListeners: Listeners<PauseEvent> = new Listeners();
  /** The pauses of the collection that is under way. */
  #longest: Pause | undefined;
  #pauses: number = 0;
  #gcMs: number = 0;
  /** What has happened in this pause. */
  #earlier: ((pause: Pause) => CollectionEvent)[] | undefined;
  #hasFlipped: boolean = false;
  #ended: Outcome | undefined;
  #idleRelease: Outcome | undefined;

  noteFlip(allocatedBytes: number): void {
    const ended = this.#takeEnded();
    if (ended) (this.#earlier ??= []).push(ended);
    this.#hasFlipped = true;
    this.totals.openBytes = allocatedBytes;
  }

  noteEnd(outcome: Outcome): void {
    this.#ended = outcome;
    this.totals.add(outcome);
  }

  noteIdleRelease(releasedBytes: number, liveBytes: number): void {
    this.#idleRelease = { cause: "releaseSome", allocatedBytes: 0, survivedBytes: 0, releasedBytes, liveBytes };
  }

  endPause(pause: Pause): void {
    const { startMs, pauseMs, phaseMs } = pause;
    this.totals.pauses.add(startMs, pauseMs);
    if (this.#ended || this.totals.openBytes !== undefined) {
      if (!this.#longest || pauseMs > this.#longest.pauseMs) this.#longest = pause;
      this.#pauses++;
      this.#gcMs += pauseMs;
    }
    const earlier = this.#earlier;
    const collection = this.#takeEnded()?.(pause);
    const idle = this.#idleRelease && { ...pause, ...this.#idleRelease, pauses: 1, gcMs: pauseMs };
    const kind = !this.#hasFlipped ? "slice" : collection ? "whole" : "flip";
    this.#earlier = this.#idleRelease = undefined;
    this.#hasFlipped = false;

    try {
      if (this.pauseListeners.all.length > 0) this.pauseListeners.tell({ kind, startMs, pauseMs, phaseMs, collection });
    } finally {
      earlier?.forEach((ended) => this.collectionListeners.tell(ended(pause)));
      this.collectionListeners.tell(collection);
      this.collectionListeners.tell(idle);
    }
  }

  /** The event is made once the present pause is known. */
  #takeEnded(): ((present: Pause) => CollectionEvent) | undefined {
    if (!this.#ended) return undefined;
    const { cause, allocatedBytes, survivedBytes, releasedBytes, liveBytes } = this.#ended;
    const [longest, pauses, gcMs] = [this.#longest, this.#pauses, this.#gcMs];
    this.#ended = this.#longest = undefined;
    this.#pauses = this.#gcMs = 0;
    return (present) => {
      const { startMs, pauseMs, phaseMs } = longest ?? present;
      return {
        cause,
        startMs,
        pauseMs,
        phaseMs,
        pauses,
        gcMs,
        allocatedBytes,
        survivedBytes,
        releasedBytes,
        liveBytes,
      };
    };
  }
}
