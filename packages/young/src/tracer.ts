import type { Engine, Ref, Space } from "@catalpa/alloc";
import { chooseEngine, instantiateKernel } from "@catalpa/alloc/internal";
import { KERNEL } from "./kernel.generated.js";
import { Trace } from "./layout.js";
import { type TraceLoop, createTraceLoop } from "./trace.js";

/** V8 swaps in optimized WebAssembly only between calls, so the first pause must not be one long call. */
const SLICE_OBJECTS = 4096;

/** Objects that a collection must leave in place. An array of references will do. */
export interface PinnedRoots {
  readonly length: number;
  at(index: number): number | undefined;
}

/** Words of the memory that hold references which a collection may update, as a handle table has. */
export interface MovableRoots {
  /** Calls `trace` with the index of each word that holds a reference which is not counted yet. */
  traceChanged(trace: (word: number) => void): void;
}

function withKernel(space: Space, loop: TraceLoop, state: number): TraceLoop {
  const { words } = space;
  const { drain, takeBatch } = instantiateKernel(space, KERNEL) as Record<string, (...words: number[]) => number>;
  return {
    ...loop,
    drain(base: number, top: number, steps: number): number {
      top = drain(base, top, steps, state);
      return loop.scan(words[state + Trace.RestFirst], words[state + Trace.RestLast], top);
    },
    takeBatch: (top: number): number => takeBatch(top, state),
  };
}

/** Promotes the survivors of a space's nursery. */
export class Tracer {
  readonly engine: Engine;
  readonly #space: Space;
  readonly #loop: TraceLoop;
  /** The work list. An object goes on it once, when it is promoted, so it has room for all that could. */
  readonly #base: number;
  #top: number;
  #oldBytesBefore: number = 0;

  constructor(space: Space, engine?: Engine) {
    this.engine = chooseEngine(space, engine);
    this.#space = space;
    const { tables } = space.pages;
    const state = tables.fixed(Trace.Words);
    const loop = createTraceLoop(space, state);
    this.#loop = this.engine === "wasm" ? withKernel(space, loop, state) : loop;
    this.#base = this.#top = tables.growing(space.maxYoungObjects);
    // A wide object is more than twice the size of the smallest.
    space.words[state + Trace.WideBase] = space.words[state + Trace.WideTop] = tables.growing(
      space.maxYoungObjects / 2,
    );
  }

  /**
   * Promotes every young object that the roots reach, and counts each reference that the promoted objects hold. It
   * cannot fail. Follow it with `sweep`.
   *
   * @param pinned Objects that must not move. Being pinned is not counted: that is for the root-set diff.
   * @param movable Words whose objects may move. Each is counted, and updated.
   */
  trace(pinned: PinnedRoots, movable?: MovableRoots): void {
    this.#oldBytesBefore = this.#space.accounts.oldBytes;
    // All pinning comes first, or an object that is both a root and a child could be moved as the child.
    for (let i = 0; i < pinned.length; i++) this.#top = this.#loop.pin(pinned.at(i) as Ref, this.#top);
    movable?.traceChanged(this.#visit);
    do {
      while (this.#top !== this.#base) this.#top = this.#loop.drain(this.#base, this.#top, SLICE_OBJECTS);
    } while ((this.#top = this.#loop.takeBatch(this.#top)) !== this.#base);
  }

  /** Books the survivors and frees the rest of the nursery, without reading it. Returns the bytes that survived. */
  sweep(): number {
    const { evacuation, accounts, nursery } = this.#space;
    evacuation.finish();
    accounts.settle();
    nursery.reset();
    const survivedBytes = accounts.oldBytes - this.#oldBytesBefore;
    evacuation.reserveFor(survivedBytes);
    return survivedBytes;
  }

  readonly #visit = (word: number): void => {
    this.#top = this.#loop.visit(word, this.#top);
  };
}
