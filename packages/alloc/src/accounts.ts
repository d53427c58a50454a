import type { Core } from "./core.generated.js";
import { Alloc } from "./layout.js";

/** How full the old space is. The figures are those of the last settlement. */
export class PageAccounts {
  readonly #words: Int32Array;
  readonly #core: Core;

  /** @internal */
  constructor(words: Int32Array, core: Core) {
    this.#words = words;
    this.#core = core;
  }

  /** The slots of all old objects, queued ones included. */
  get oldBytes(): number {
    return this.#core.oldBytes();
  }

  get oldObjects(): number {
    return this.#words[(this.#core.allocBlock >>> 2) + Alloc.OldObjects];
  }

  /** The pages that hold at least one old object. */
  get oldPages(): number {
    return this.#words[(this.#core.allocBlock >>> 2) + Alloc.OldPages];
  }

  /** Books all that was promoted or freed since the last call, and files those pages. */
  settle(): void {
    this.#core.settlePages();
  }
}
