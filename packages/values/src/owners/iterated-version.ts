import { keepFromProxies } from "@catalpa/pages/internal";
import { LifetimeError } from "../contract/errors.js";
import { holdingsOn } from "./holdings.js";
import type { Version } from "./version.js";

/** What the language's own iterators inherit, helpers included. */
const ITERATOR: object = Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]()));

/** Like a generator, it is closed by `break` and by an error. */
export abstract class StoreIterator<T> implements IterableIterator<T> {
  protected isLoop: boolean = false;

  static {
    Object.setPrototypeOf(this.prototype, ITERATOR);
    keepFromProxies(this, "Store Iterator");
  }

  abstract next(): IteratorResult<T, undefined>;
  protected abstract close(): void;

  return(value?: unknown): IteratorResult<T, undefined> {
    this.close();
    return { value: value as undefined, done: true };
  }

  throw(error: unknown): never {
    this.close();
    throw error;
  }

  [Symbol.iterator](): this {
    this.isLoop = true;
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/**
 * The version that an iterator saw at its first step. If the heap takes it away, the iterator can go on only with a source
 * that has not been written since.
 */
export class IteratedVersion {
  /** Undefined before the first step. */
  version: Version | undefined;
  readonly #source: Version;
  /** The source's count of writes at the first step. */
  #writes: number = 0;

  constructor(source: Version) {
    this.#source = source;
  }

  get hasSourceChanged(): boolean {
    return this.#source.writes !== this.#writes;
  }

  /** Whether the heap has taken it away. */
  get isLost(): boolean {
    return this.version?.hold.isReleased ?? false;
  }

  /** Call it at each step. It may collect. */
  hold(isLoop: boolean): Version {
    const source = this.#source;
    const { runtime } = source.hold;
    const { iterators } = runtime.once(holdingsOn);
    const now = runtime.hooks?.allocatedBytes() ?? 0;
    const held = this.version?.hold.held;
    if (held?.place && !held.isReleased) {
      iterators.noteStep(held.place, now);
      return this.version as Version;
    }
    runtime.checkOpen();
    const { writes } = source;
    if (held && (this.hasSourceChanged || source.hold.isReleased)) throw new LifetimeError("iterator-ended");
    const version = (this.version = source.copy("iterator"));
    version.hold.held.place = iterators.add(version.hold.held, isLoop, now);
    this.#writes = writes;
    return version;
  }

  release(): void {
    if (!this.isLost) this.version?.hold.release();
  }
}
