import { HeapExhaustedError, NULL, type Null, type Ref } from "@catalpa/alloc";
import { keepFromProxies } from "@catalpa/pages/internal";
import { LifetimeError } from "../contract/errors.js";
import { KeyCursor } from "../trees/key-cursor.js";
import { holdingsOn } from "./holdings.js";
import type { Version } from "./version.js";

/** What the language's own iterators inherit, helpers included. */
const ITERATOR: object = Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]()));

/**
 * An iterator over the version of its first step. Like a generator, it is closed by `break` and by an error.
 *
 * It holds that version, less the part that it has passed once the store has changed. If the heap takes the version away,
 * it can go on only with a source that has not been written since.
 */
export class Scan<T> implements IterableIterator<T> {
  #source: Version | undefined;
  /** The source's count of writes at the first step. */
  #writes: number = 0;
  #isLoop: boolean = false;
  #version: Version | undefined;
  #cursor: KeyCursor | undefined;
  readonly #read: (entry: Ref) => T;

  static {
    Object.setPrototypeOf(this.prototype, ITERATOR);
    keepFromProxies(this, "Store Iterator");
  }

  constructor(source: Version, read: (entry: Ref) => T) {
    this.#source = source;
    this.#read = read;
  }

  next(): IteratorResult<T, undefined> {
    const entry = this.#step();
    // With one literal, V8 makes no object where the loop is compiled together with this.
    return { value: entry === NULL ? undefined : this.#read(entry), done: entry === NULL } as IteratorResult<
      T,
      undefined
    >;
  }

  return(value?: unknown): IteratorResult<T, undefined> {
    if (this.#version?.hold.isReleased === false) this.#version.hold.release();
    this.#source = this.#version = this.#cursor = undefined;
    return { value: value as undefined, done: true };
  }

  throw(error: unknown): never {
    this.return();
    throw error;
  }

  [Symbol.iterator](): this {
    this.#isLoop = true;
    return this;
  }

  [Symbol.dispose](): void {
    this.return();
  }

  #step(): Ref | Null {
    const version = this.#version;
    if (!version || version.hold.runtime.isDisposed) return this.#stepFromRoot();
    return (this.#cursor as KeyCursor).nextInLeaf() || this.#stepFromRoot();
  }

  #stepFromRoot(): Ref | Null {
    const source = this.#source;
    if (!source) return NULL;
    let entry: Ref | Null = NULL;
    try {
      if (source.writes !== this.#writes) this.#letGoOfPassed();
      const version = this.#hold(source);
      const { root } = version;
      entry = (this.#cursor ??= new KeyCursor(version.entries.tree, root)).next(root);
      return entry;
    } finally {
      // One that has lost its version stays open, so that it never seems to have come to the end.
      if (entry === NULL && !this.#version?.hold.isReleased) this.return();
    }
  }

  #hold(source: Version): Version {
    const { runtime } = source.hold;
    const { iterators } = runtime.once(holdingsOn);
    const now = runtime.hooks?.allocatedBytes() ?? 0;
    const held = this.#version?.hold.held;
    if (held?.place && !held.isReleased) {
      iterators.noteStep(held.place, now);
      return this.#version as Version;
    }
    runtime.checkOpen();
    const { writes } = source;
    if (held && (writes !== this.#writes || source.hold.isReleased)) throw new LifetimeError("iterator-ended");
    const version = (this.#version = source.copy("iterator"));
    version.hold.held.place = iterators.add(version.hold.held, this.#isLoop, now);
    this.#writes = writes;
    return version;
  }

  /** So that a loop which deletes or replaces what it visits does not keep all that, and works in a full heap. */
  #letGoOfPassed(): void {
    const version = this.#version;
    if (!version || version.hold.isReleased || version.hold.runtime.isDisposed) return;
    try {
      version.dropBefore((this.#cursor as KeyCursor).path);
    } catch (error) {
      if (!(error instanceof HeapExhaustedError) && !version.hold.isReleased) throw error;
    }
  }
}
