import type { Null, Ref, Space, SlotWriter } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import type { Core } from "./core.generated.js";
import { Change } from "./layout.js";

/** One edit of a node notes no more changes than this. */
const CHANGES_PER_EDIT = 32;

/** Puts the references that a store writes into its own old nodes in the handles' log. */
export class SlotLog implements SlotWriter {
  isOpen: boolean = true;
  readonly #words: Int32Array;
  readonly #alloc: Space["core"];
  readonly #core: Core;
  readonly #onDue: () => void;

  constructor(space: Space, core: Core, onDue: () => void) {
    this.#words = space.words;
    this.#alloc = space.core;
    this.#core = core;
    this.#onDue = onDue;
  }

  pace(): void {
    if (this.#core.isLogDue()) this.#onDue();
  }

  /** A trace that is under way must find the frozen nursery as it was at the flip. */
  canWrite(node: Ref): boolean {
    return this.isOpen && !this.#alloc.isInFrozenNursery(node) && this.#core.ensureChanges(CHANGES_PER_EDIT);
  }

  note(node: Ref, replaced: Ref | Null, held: Ref | Null): void {
    const isYoung = (this.#words[node >>> 2] & Header.TagMask) === Header.Young;
    if (!isYoung) this.#core.logChange(node | Change.IsNode, replaced, held);
  }
}
