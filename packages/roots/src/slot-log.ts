import { NULL, type Null, type Ref, type Space } from "@catalpa/alloc";
import type { SlotWriter } from "@catalpa/alloc/internal";
import { Header } from "@catalpa/alloc/layout";
import type { HandleTable } from "./handle-table.js";

/**
 * The references that a store has written into its own old nodes. Each is a change in the handles' log, and a collection
 * treats it as one: it counts what was put in, and then drops what was taken out.
 *
 * A change names its node and no slot, so that references may shift within a node for nothing.
 *
 * Invariant: the references of an old node that have no count are those that the logs have put in and not yet traced.
 */
export class SlotLog implements SlotWriter {
  isOpen: boolean = true;
  readonly #space: Space;
  readonly #words: Int32Array;
  readonly #handles: HandleTable;
  readonly #onDue: () => void;
  /** The word in which the tracer is shown a reference. */
  readonly #shown: number;

  constructor(space: Space, handles: HandleTable, onDue: () => void) {
    this.#space = space;
    this.#words = space.words;
    this.#handles = handles;
    this.#onDue = onDue;
    this.#shown = space.pages.tables.fixed(1);
  }

  pace(): void {
    if (this.#handles.log.length >= this.#handles.dueChanges) this.#onDue();
  }

  /** A trace that is under way must find the frozen nursery as it was at the flip. */
  canWrite(node: Ref): boolean {
    const { frozen, pages } = this.#space;
    return this.isOpen && !(frozen.isTracing && frozen.holds(pages.table.pageOf(node), node));
  }

  note(node: Ref, replaced: Ref | Null, held: Ref | Null): void {
    if ((this.#words[node >>> 2] & Header.TagMask) !== Header.Young) this.#handles.log.addSlot(node, replaced, held);
  }

  /** Calls `trace` for each reference that was put in, and follows it in its node and in the log if it has moved. */
  traceChanged(trace: (word: number) => void): void {
    const { log } = this.#handles;
    const words = this.#words;
    for (let change = 0; change < log.length; change++) {
      const node = log.nodeAt(change);
      if (node === NULL) continue;
      // If this was young, an earlier change has put it in.
      const replaced = log.replacedAt(change);
      const header = replaced === NULL ? Header.Old : words[replaced >>> 2];
      if ((header & Header.TagMask) === Header.Forwarded) log.setReplaced(change, (header & ~Header.TagMask) as Ref);
      const held = log.heldAt(change);
      if (held === NULL) continue;
      words[this.#shown] = held;
      trace(this.#shown);
      if (words[this.#shown] !== held) this.#redirect(node, held, words[this.#shown] as Ref);
    }
  }

  #redirect(node: Ref, from: Ref, to: Ref): void {
    const words = this.#words;
    const first = (node >>> 2) + Header.Words;
    const end = first + (this.#space.types.ofHeader(words[node >>> 2])?.refs ?? 0);
    for (let word = first; word < end; word++) if (words[word] === from) words[word] = to;
  }
}
