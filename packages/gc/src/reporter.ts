import type { Block } from "@catalpa/alloc/internal";
import type { Pause } from "@catalpa/bench";
import { show } from "@catalpa/pages/checks";
import type { CollectionCause, CollectionEvent, PauseEvent } from "./events.js";
import { Gc, Hook, PauseTimes, Phase } from "./layout.js";

/** By their numbers in the core. */
const CAUSES: readonly CollectionCause[] = ["nursery", "handles", "full", "stress", "collect", "collectAll"];

class Listeners<Event> {
  /** Replaced, never changed, so that a listener may add or remove listeners. */
  all: readonly ((event: Event) => void)[] = [];
  readonly #onChange: () => void;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Returns a function that removes it. */
  add(listener: (event: Event) => void): () => void {
    if (typeof listener !== "function") throw new TypeError(`A listener must be a function, but is ${show(listener)}.`);
    const own = (event: Event): void => listener(event);
    this.#replace([...this.all, own]);
    return (): void => this.#replace(this.all.filter((other) => other !== own));
  }

  tell(event: Event | undefined): void {
    if (event) for (const listener of this.all) listener(event);
  }

  #replace(all: Listeners<Event>["all"]): void {
    this.all = all;
    this.#onChange();
  }
}

/**
 * Makes events of what the core has noted in its block, and tells the listeners. A pause that ends one collection and begins the
 * next belongs to the second. One that had no other pause is reported with that too.
 */
export class Reporter {
  readonly collectionListeners: Listeners<CollectionEvent>;
  readonly pauseListeners: Listeners<PauseEvent>;
  readonly #block: Block<Gc>;
  /** The collections that have ended earlier in this pause. */
  #earlier: CollectionEvent[] | undefined;

  constructor(block: Block<Gc>) {
    const setHook = (): void => {
      const isHeard = this.collectionListeners.all.length + this.pauseListeners.all.length > 0;
      block.set(Gc.Hooks, (block.get(Gc.Hooks) & ~Hook.Listeners) | (isHeard ? Hook.Listeners : 0));
    };
    this.collectionListeners = new Listeners(setHook);
    this.pauseListeners = new Listeners(setHook);
    this.#block = block;
  }

  keepEvent(): void {
    (this.#earlier ??= []).push(this.#endedCollection());
  }

  /** @param liveBytes The old space now. */
  endPause(liveBytes: number): void {
    const block = this.#block;
    const earlier = this.#earlier;
    this.#earlier = undefined;
    if ((block.get(Gc.Hooks) & Hook.Listeners) === 0) return;
    const { startMs, pauseMs, phaseMs } = this.#pauseAt(Gc.Present);
    const collection = block.get(Gc.HasEnded) ? this.#endedCollection() : undefined;
    const kind = !block.get(Gc.HasFlipped) ? "slice" : collection ? "whole" : "flip";
    const releasedBytes = block.getFloat(Gc.IdleReleasedBytes);
    try {
      this.pauseListeners.tell({ kind, startMs, pauseMs, phaseMs, collection });
    } finally {
      const listeners = this.collectionListeners;
      if (earlier)
        for (const event of earlier) listeners.tell(event.pauses > 0 ? event : { ...event, startMs, pauseMs, phaseMs });
      listeners.tell(collection);
      if (releasedBytes > 0) {
        const outcome = { allocatedBytes: 0, survivedBytes: 0, releasedBytes, liveBytes };
        listeners.tell({ cause: "releaseSome", startMs, pauseMs, phaseMs, pauses: 1, gcMs: pauseMs, ...outcome });
      }
    }
  }

  #pauseAt(times: Gc.Present | Gc.Longest): Pause {
    const block = this.#block;
    const phases = times + PauseTimes.Phases;
    return {
      startMs: block.getFloat(times + PauseTimes.Start),
      pauseMs: block.getFloat(times + PauseTimes.Length),
      phaseMs: {
        roots: block.getFloat(phases + 2 * Phase.Roots),
        young: block.getFloat(phases + 2 * Phase.Young),
        sweep: block.getFloat(phases + 2 * Phase.Sweep),
        counts: block.getFloat(phases + 2 * Phase.Counts),
        release: block.getFloat(phases + 2 * Phase.Release),
        verify: block.getFloat(phases + 2 * Phase.Verify),
      },
    };
  }

  #endedCollection(): CollectionEvent {
    const block = this.#block;
    const { startMs, pauseMs, phaseMs } = this.#pauseAt(Gc.Longest);
    return {
      cause: CAUSES[block.get(Gc.Cause)],
      startMs,
      pauseMs,
      phaseMs,
      pauses: block.getFloat(Gc.CollectionPauses),
      gcMs: block.getFloat(Gc.CollectionMs),
      allocatedBytes: block.getFloat(Gc.FrozenBytes),
      survivedBytes: block.getFloat(Gc.SurvivedBytes),
      releasedBytes: block.getFloat(Gc.EndReleasedBytes),
      liveBytes: block.getFloat(Gc.EndLiveBytes),
    };
  }
}
