import { type Engine, type Ref, type Space, chooseEngine } from "@catalpa/alloc";
import { instantiateKernel } from "@catalpa/alloc/internal";
import { type Core, type Imports, createCore } from "./core.generated.js";
import { KERNEL } from "./kernel.generated.js";
import { Trace } from "./layout.js";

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

/** Promotes the survivors of a space's nursery. */
export class Tracer {
  readonly engine: Engine;
  /** @internal */
  readonly imports: Imports;
  readonly #space: Space;
  /** A heap's own core has these loops too, so they are made only if they are used. */
  #core: Core | undefined;
  #oldBytesBefore: number = 0;

  constructor(space: Space, engine?: Engine) {
    this.engine = chooseEngine(space, engine);
    this.#space = space;
    const { tables } = space.pages;
    const traceBlock = tables.fixed(Trace.Words);
    // A wide object is more than twice the size of the smallest.
    const [workList, wideList] = [1, 2].map((share) => tables.growing(space.maxYoungObjects / share));
    this.imports = { traceBlock, workList, wideList };
    space.words[(traceBlock >>> 2) + Trace.Top] = workList;
    space.words[(traceBlock >>> 2) + Trace.WideTop] = wideList;
  }

  /**
   * Promotes every young object that the roots reach, and counts each reference that the promoted objects hold. It
   * cannot fail. Follow it with `sweep`.
   *
   * @param pinned Objects that must not move. Being pinned is not counted: that is for the root-set diff.
   * @param movable Words whose objects may move. Each is counted, and updated.
   */
  trace(pinned: PinnedRoots, movable?: MovableRoots): void {
    const core = (this.#core ??= this.createCore());
    this.#oldBytesBefore = this.#space.accounts.oldBytes;
    for (let i = 0; i < pinned.length; i++) core.pinRoot(pinned.at(i) as Ref);
    movable?.traceChanged((word) => core.evacuateWord(word << 2));
    core.evacuateAll();
  }

  /** Books the survivors and frees the rest of the nursery, without reading it. Returns the bytes that survived. */
  sweep(): number {
    const { core, accounts, nursery } = this.#space;
    core.finishEvacuation();
    accounts.settle();
    nursery.reset();
    const survivedBytes = accounts.oldBytes - this.#oldBytesBefore;
    core.expectSurvivors(survivedBytes);
    return survivedBytes;
  }

  /** For a frozen nursery: counts one root's hold on an object. A young one is promoted where it lies. Call `traceSome` before the pause ends. */
  countInPlace(ref: Ref): void {
    (this.#core ??= this.createCore()).countInPlace(ref);
  }

  /** Promotes about so many bytes of what the counted roots reach. It moves nothing. Returns whether there is more. */
  traceSome(budgetBytes: number): boolean {
    const core = (this.#core ??= this.createCore());
    core.traceInPlace(budgetBytes);
    this.#space.accounts.settle();
    return !core.isDrained();
  }

  /** For a verifier: the promoted objects whose references are not counted yet. */
  get unscanned(): Ref[] {
    const { words } = this.#space;
    const { traceBlock, workList, wideList } = this.imports;
    const upTo = (list: number, top: Trace): Int32Array =>
      words.subarray(list >>> 2, words[(traceBlock >>> 2) + top] >>> 2);
    return [...upTo(workList, Trace.Top), ...upTo(wideList, Trace.WideTop)] as Ref[];
  }

  /** @internal */
  createCore(): Core {
    const [space, { imports }] = [this.#space, this];
    return this.engine === "wasm"
      ? instantiateKernel(space, KERNEL, imports)
      : createCore(space.pages.memory, { imports, pages: space.pages.core, alloc: space.core });
  }
}
