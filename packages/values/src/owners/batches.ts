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

  /** How many batches of either kind are open: those of the heap, and those of one store. */
  #depth: number = 0;
  readonly #waiting: (() => void)[] = [];

  /** Calls a function when the outermost batch has ended or been undone, or at once if there is none. It must not throw. */
  whenCommitted(call: () => void): void {
    if (this.#depth > 0) this.#waiting.push(call);
    else call();
  }

  /** Call it before each write. It may collect. */
  noteWrite(owner: Undoable): void {
    if (this.#open.length === 0) return;
    for (const undos of this.#open) if (!undos.has(owner)) undos.set(owner, owner.prepareUndo());
  }

  /** A batch of all stores and cells. */
  run<R>(writes: () => R): R {
    const undos = new Map<Undoable, Undo>();
    this.#open.push(undos);
    return this.#run(undos, writes, undefined, () => this.#open.pop());
  }

  /** A batch of one alone. */
  runOn<Argument, R>(owner: Undoable, writes: (argument: Argument) => R, argument: Argument): R {
    return this.#run(new Map([[owner, owner.prepareUndo()]]), writes, argument);
  }

  #run<Argument, R>(
    undos: Map<Undoable, Undo>,
    writes: (argument: Argument) => R,
    argument: Argument,
    close?: () => void,
  ): R {
    this.#depth++;
    try {
      return callNow("A batch", writes, argument);
    } catch (error) {
      for (const undo of undos.values()) undo.apply();
      throw error;
    } finally {
      close?.();
      for (const undo of undos.values()) undo.release();
      if (--this.#depth === 0) for (const call of this.#waiting.splice(0)) call();
    }
  }
}

export function batchesOn(): Batches {
  return new Batches();
}
