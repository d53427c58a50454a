import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { keepFromProxies } from "@catalpa/pages/internal";
import { KeyCursor } from "../trees/key-cursor.js";
import type { Version } from "./version.js";

/** What the language's own iterators inherit, helpers included. */
const ITERATOR: object = Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]()));

/** An iterator over the version of its first step. Like a generator, it is closed by `break` and by an error. */
export class Scan<T> implements IterableIterator<T> {
  #source: Version | undefined;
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
    this.#version?.hold.release();
    this.#source = this.#version = this.#cursor = undefined;
    return { value: value as undefined, done: true };
  }

  throw(error: unknown): never {
    this.return();
    throw error;
  }

  [Symbol.iterator](): this {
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
    let entry: Ref | Null = NULL;
    try {
      const version = (this.#version ??= this.#source?.copy());
      this.#source = undefined;
      if (!version) return NULL;
      const { root } = version;
      entry = (this.#cursor ??= new KeyCursor(version.entries.tree, root)).next(root);
      return entry;
    } finally {
      if (entry === NULL) this.return();
    }
  }
}
