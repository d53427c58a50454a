import { NULL, type Ref } from "@catalpa/alloc";
import type { Runtime } from "../contract/codec.js";
import { LifetimeError } from "../contract/errors.js";
import { isPlainObject } from "../contract/plain.js";
import { show } from "../contract/show.js";
import { batchesOn } from "../owners/batches.js";
import { Boxed, ValueCell, ValueSnapshot } from "../owners/cell.js";
import { StoreSnapshot, ValueStore, versionOf } from "../owners/store.js";
import type { Version } from "../owners/version.js";
import { entryAt, positionAt } from "../trees/range-cursor.js";
import { type Member, type OwnType, ownTypesOf } from "./file-types.js";
import { type FlatEncoder, flatEncoderOf } from "./flat-encoder.js";

/** So many entries of a store are looked for in another, to tell whether it is a version of that. */
const SAMPLES = 16;

/** One version of a store or a cell. */
export type Saved = Version | Boxed;

/** A store or a cell that is to be saved. */
export interface Given {
  readonly name?: string;
  readonly owner: Saved;
  /** False for a snapshot. */
  readonly mayChange: boolean;
  /** Only stores of one group can be written as changes to one another. Default: their type. */
  readonly group?: unknown;
}

export interface SourceMember extends Member, Given {
  readonly types: readonly OwnType[];
  /** For a store's key and value, if both can be flat. */
  readonly flatEncoders: readonly FlatEncoder[] | undefined;
}

function givenOf(source: unknown, name?: string): Given {
  if (source instanceof StoreSnapshot)
    return { name, owner: versionOf(source), mayChange: source instanceof ValueStore };
  if (source instanceof ValueSnapshot)
    return { name, owner: ValueSnapshot.boxedOf(source), mayChange: source instanceof ValueCell };
  const what = name === undefined ? ", or an object of those," : "";
  throw new TypeError(
    `Only a store, a cell or a snapshot${what} can be saved, not ${show(source)}${name === undefined ? "" : ` as ${show(name)}`}.`,
  );
}

/** One version of each member, all of one moment. */
export class Moment {
  readonly #saved: Saved[] = [];
  #failure: { readonly error: unknown } | undefined;
  #isReleased: boolean = false;

  /** In a batch, what can change is taken when the outermost one has ended. */
  constructor(members: readonly Given[]) {
    const take = (mayChange: boolean): void => {
      try {
        for (const [i, { owner }] of members.entries())
          if (members[i].mayChange === mayChange && !this.#isReleased) this.#saved[i] = owner.copy("snapshot");
      } catch (error) {
        this.#failure ??= { error };
        this.release();
      }
    };
    take(false);
    members[0].owner.hold.runtime.once(batchesOn).whenCommitted(() => take(true));
    if (this.#failure) throw this.#failure.error;
  }

  /** Read it only after an await, when no batch can be open. */
  get saved(): readonly Saved[] {
    if (this.#failure) throw this.#failure.error;
    return this.#saved;
  }

  get isReleased(): boolean {
    return this.#isReleased && !this.#failure;
  }

  release(): void {
    if (!this.#isReleased) this.#saved.forEach(({ hold }) => hold.release());
    this.#isReleased = true;
  }
}

/** Some stores and cells of one heap, as the source of files. */
export class FileSource {
  readonly members: readonly SourceMember[];
  readonly types: readonly OwnType[];
  readonly runtime: Runtime;

  constructor(given: readonly Given[]) {
    this.runtime = given[0].owner.hold.runtime;
    if (given.some(({ owner }) => owner.hold.runtime !== this.runtime)) throw new LifetimeError("other-heap");
    for (const { owner } of given) owner.hold.check();
    const codecs = given.map(({ owner }) => (owner instanceof Boxed ? [owner.codec] : owner.entries.tuple.codecs));
    const { roots, all } = ownTypesOf(codecs.flat());
    this.types = all;
    this.members = given.map((one, i) => {
      const [{ owner }, types] = [one, roots.splice(0, codecs[i].length)];
      const encoders = owner instanceof Boxed ? [undefined] : types.map(flatEncoderOf);
      return {
        ...one,
        holds: owner instanceof Boxed ? "cell" : owner.entries.isSorted ? "sortedStore" : "store",
        roots: types.map(({ number }) => number),
        types,
        flatEncoders: encoders.every((encoder) => encoder !== undefined) ? encoders : undefined,
      };
    });
  }

  /** Of what the user has given: one store or cell, or an object of several. */
  static of(source: unknown): FileSource {
    if (!isPlainObject(source)) return new FileSource([givenOf(source)]);
    const given = Object.entries(source).map(([name, one]) => givenOf(one, name));
    if (given.length === 0) throw new TypeError("An object that is saved needs at least one store or cell.");
    return new FileSource(given);
  }

  /** Whether any of them is. */
  get isReleased(): boolean {
    return this.runtime.isDisposed || this.members.some(({ owner }) => owner.hold.isReleased);
  }

  /** The present versions. The caller releases them. */
  capture(): Moment {
    return new Moment(this.members);
  }

  /** The last earlier member with which a store shares most of its entries, or -1. */
  likeOf(saved: readonly Saved[], member: number): number {
    const own = saved[member];
    if (own instanceof Boxed || own.size === 0) return -1;
    const { entries, size } = own;
    const isSharedWith = (other: Version, sample: number): boolean => {
      const entry = entryAt(
        entries.tree,
        own.root as Ref,
        positionAt(entries.tree, own.root as Ref, Math.floor((sample * size) / SAMPLES)),
      );
      return other.root !== NULL && entries.tree.find(other.root, entries.probeOfEntry(entry)) === entry;
    };
    const isLike = (other: Saved, i: number): boolean =>
      other.codec === own.codec &&
      !(other instanceof Boxed) &&
      this.members[i].group === this.members[member].group &&
      other.size <= 2 * size &&
      Array.from({ length: SAMPLES }, (_, sample) => sample).filter((sample) => isSharedWith(other, sample)).length >=
        SAMPLES / 2;
    return this.runtime.operate(() => saved.slice(0, member).map(isLike).lastIndexOf(true));
  }
}
