import { type Change, readChange } from "../kinds/maps/changes.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import { KeyDiff } from "../trees/key-diff.js";
import { IteratedVersion, StoreIterator } from "./iterated-version.js";
import type { Version } from "./version.js";

type AnyChange = Change<unknown, unknown>;

/** An iterator over the differences between two versions, as they are at its first step. */
export class Diff extends StoreIterator<AnyChange> {
  readonly #codec: MapCodec;
  readonly #diff: KeyDiff;
  /** Empty once it is closed. */
  #sides: readonly IteratedVersion[];

  constructor(older: Version, newer: Version) {
    super();
    this.#codec = older.codec;
    this.#diff = new KeyDiff(older.entries.tree, older.entries);
    this.#sides = [new IteratedVersion(older), new IteratedVersion(newer)];
  }

  next(): IteratorResult<AnyChange, undefined> {
    if (!this.#step()) return { value: undefined, done: true };
    const { entries } = this.#codec;
    try {
      return {
        value: readChange(this.#codec, this.#diff, (entry, field) => entries.unpack(entry, field)),
        done: false,
      };
    } catch (error) {
      return this.throw(error);
    }
  }

  protected close(): void {
    for (const side of this.#sides) side.release();
    this.#sides = [];
  }

  #step(): boolean {
    const sides = this.#sides;
    let hasMore = false;
    try {
      const [older, newer] = sides.map((side) => side.hold(this.isLoop));
      hasMore = sides.length > 0 && this.#diff.next(older.root, newer.root) === true;
      return hasMore;
    } finally {
      // One that has lost a version stays open, so that it never seems to have come to the end.
      if (!hasMore && !sides.some(({ isLost }) => isLost)) this.close();
      else if (!hasMore) for (const side of sides) side.release();
    }
  }
}
