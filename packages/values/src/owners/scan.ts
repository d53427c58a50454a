import { HeapExhaustedError, NULL, type Null, type Ref } from "@catalpa/alloc";
import { type Cursor, KeyCursor } from "../trees/key-cursor.js";
import { IteratedVersion, StoreIterator } from "./iterated-version.js";
import type { Version } from "./version.js";

/** Another version that a scan reads, and holds for as long as its own. */
export type Beside = Pick<IteratedVersion, "hold" | "release" | "isLost">;

function wholeOf({ entries, root }: Version): Cursor {
  return new KeyCursor(entries.tree, root);
}

/** An iterator over entries. It holds the version of its first step, less the part that it has passed once the store has changed. */
export class Scan<T> extends StoreIterator<T> {
  /** Undefined once it is closed. */
  #iterated: IteratedVersion | undefined;
  #cursor: Cursor | undefined;
  readonly #runtime: { readonly isDisposed: boolean };
  readonly #read: (entry: Ref) => T;
  readonly #start: (version: Version) => Cursor;
  readonly #beside: Beside | undefined;

  constructor(
    source: Version,
    read: (entry: Ref) => T,
    start: (version: Version) => Cursor = wholeOf,
    beside?: Beside,
  ) {
    super();
    this.#beside = beside;
    this.#iterated = new IteratedVersion(source);
    this.#runtime = source.hold.runtime;
    this.#read = read;
    this.#start = start;
  }

  next(): IteratorResult<T, undefined> {
    const entry = this.#step();
    try {
      // With one literal, V8 makes no object where the loop is compiled together with this.
      const result = { value: entry === NULL ? undefined : this.#read(entry), done: entry === NULL };
      return result as IteratorResult<T, undefined>;
    } catch (error) {
      return this.throw(error);
    }
  }

  protected close(): void {
    this.#iterated?.release();
    this.#beside?.release();
    this.#iterated = this.#cursor = undefined;
  }

  #step(): Ref | Null {
    const cursor = this.#cursor;
    return (cursor && !this.#runtime.isDisposed && cursor.nextInLeaf()) || this.#stepFromRoot();
  }

  #stepFromRoot(): Ref | Null {
    const iterated = this.#iterated;
    if (!iterated) return NULL;
    let entry: Ref | Null = NULL;
    try {
      this.#beside?.hold(this.isLoop);
      if (iterated.hasSourceChanged) this.#letGoOfPassed(iterated);
      const version = iterated.hold(this.isLoop);
      entry = (this.#cursor ??= this.#start(version)).next(version.root);
      return entry;
    } finally {
      // One that has lost its version stays open, so that it never seems to have come to the end.
      if (entry === NULL && !iterated.isLost && !this.#beside?.isLost) this.close();
    }
  }

  /** So that a loop which deletes or replaces what it visits does not keep all that, and works in a full heap. */
  #letGoOfPassed(iterated: IteratedVersion): void {
    if (!this.#cursor || iterated.isLost || this.#runtime.isDisposed) return;
    try {
      iterated.version?.dropBefore(this.#cursor.path);
    } catch (error) {
      if (!(error instanceof HeapExhaustedError) && !iterated.isLost) throw error;
    }
  }
}
