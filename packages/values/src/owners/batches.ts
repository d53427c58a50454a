import { callNow } from "../contract/callbacks.js";

/** What a store or a cell held before a batch first wrote to it. Neither method can fail. */
export interface Undo {
  apply(): void;
  release(): void;
}

export interface Undoable {
  /** It may collect. */
  prepareUndo(): Undo;
}

/** The open batches of one heap that cover all its stores and cells. */
export class Batches {
  /** From the outermost. Invariant: whatever one has an undo for, those around it have one for too. */
  readonly #open: Map<Undoable, Undo>[] = [];

  /** Call it before each write. It may collect. */
  noteWrite(owner: Undoable): void {
    if (this.#open.length === 0) return;
    for (const undos of this.#open) if (!undos.has(owner)) undos.set(owner, owner.prepareUndo());
  }

  run<R>(writes: () => R): R {
    const undos = new Map<Undoable, Undo>();
    this.#open.push(undos);
    try {
      return callNow("A batch", writes, undefined);
    } catch (error) {
      for (const undo of undos.values()) undo.apply();
      throw error;
    } finally {
      this.#open.pop();
      for (const undo of undos.values()) undo.release();
    }
  }
}

export function batchesOn(): Batches {
  return new Batches();
}
