import { type Engine, InvalidReferenceError, type Ref, type Space, chooseEngine } from "@catalpa/alloc";
import { instantiateKernel } from "@catalpa/alloc/internal";
import { Header } from "@catalpa/alloc/layout";
import { OptionError, type Page } from "@catalpa/pages";
import { KiB, show } from "@catalpa/pages/checks";
import { PageField, Paging } from "@catalpa/pages/layout";
import { type Core, type Imports, createCore } from "./core.generated.js";
import { KERNEL } from "./kernel.generated.js";
import { Queue } from "./layout.js";
import type { ReleaseQueue } from "./strategies.js";

/** V8 swaps in optimized WebAssembly only between calls, so the first release must not be one long call. */
const SLICE_BYTES = 64 * KiB;

export function checkBudget(budgetBytes: number): number {
  if (typeof budgetBytes === "number" && budgetBytes >= 0) return budgetBytes;
  throw new OptionError("budgetBytes", `must be a number from 0 to Infinity, but is ${show(budgetBytes)}.`);
}

/** The old objects whose count has reached zero and whose children have yet to be decremented. */
export class DeadQueue implements ReleaseQueue {
  readonly engine: Engine;
  /** @internal */
  readonly imports: Imports;
  readonly #space: Space;
  /** A heap's own core has this loop too, so it is made only if it is used. */
  #core: Core | undefined;

  constructor(space: Space, engine?: Engine) {
    this.engine = chooseEngine(space, engine);
    this.#space = space;
    this.imports = { queueBlock: space.pages.tables.fixed(Queue.Words) };
  }

  get isEmpty(): boolean {
    return this.#firstPage === Paging.None;
  }

  /** Takes one count from an old object, and queues it if that was the last. Make a collection's increments first. */
  readonly drop = (ref: Ref): void => {
    if (this.#space.core.isStressed && ref >>> 0 >= this.#space.baseAddress) this.#checkCounted(ref);
    (this.#core ??= this.createCore()).dropCount(ref);
  };

  release(budgetBytes: number): number {
    checkBudget(budgetBytes);
    const core = (this.#core ??= this.createCore());
    let freedBytes = 0;
    while (freedBytes < budgetBytes && !this.isEmpty) {
      freedBytes += core.releaseDead(Math.min(SLICE_BYTES, Math.ceil(budgetBytes - freedBytes)) | 0, SLICE_BYTES);
    }
    this.#space.accounts.settle();
    return freedBytes;
  }

  /** A queue by itself has no worker. */
  releaseLater(budgetBytes: number): void {
    this.release(budgetBytes);
  }

  forEachWaiting(visit: (ref: Ref) => void): void {
    const { words, pages } = this.#space;
    const { table } = pages;
    for (let page = this.#firstPage; page !== Paging.None; page = table.get(page, PageField.NextDeadPage)) {
      for (let link = table.get(page, PageField.FirstDead); link !== 0;) {
        const ref = (table.startOf(page) + ((link - 1) << 2)) as Ref;
        visit(ref);
        link = words[ref >>> 2] >>> Header.CountShift;
      }
    }
  }

  /** @internal */
  createCore(): Core {
    const [space, { imports }] = [this.#space, this];
    return this.engine === "wasm"
      ? instantiateKernel(space, KERNEL, imports)
      : createCore(space.pages.memory, { imports, pages: space.pages.core, alloc: space.core });
  }

  get #firstPage(): Page {
    return this.#space.words[(this.imports.queueBlock >>> 2) + Queue.FirstPage];
  }

  #checkCounted(ref: Ref): void {
    this.#space.checkRef(ref, "The object to drop");
    if (this.#space.counts.of(ref) > 0) return;
    throw new InvalidReferenceError("The object to drop has no count: it is young, or its increment is still to come.");
  }
}
