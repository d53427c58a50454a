// What a member is loaded into. Each is given the entries of one checkpoint after another, and can go back to the last complete one.

import type { Ref } from "@catalpa/alloc";
import { ValueError } from "../contract/errors.js";
import { show } from "../contract/show.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import { Chosen } from "../kinds/choices/codec.js";
import { Encoded } from "../kinds/custom/type.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import { Boxed } from "../owners/cell.js";
import { firstVersion } from "../owners/store.js";
import type { Version } from "../owners/version.js";
import type { Probe } from "../trees/key-nodes.js";
import { MIN_CHILDREN } from "../trees/key-tree.js";
import { FANOUT } from "../trees/ranks.js";
import { unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";
import type { ByteReader } from "./byte-reader.js";
import type { Decoder } from "./decoder.js";
import { FileError, damaged } from "./errors.js";
import type { Match } from "./matching.js";
import type { Saved } from "./source.js";

/** Leaves are made nearly full, so that a store takes no more room than it had. */
const LEAF_ENTRIES = FANOUT - 1;
const ENTRIES_PER_STEP = 2048;
const MAX_SHOWN_KEY = 200;

export interface Target {
  /** As of the last checkpoint. There is none during the first. */
  readonly committed: Saved | undefined;
  /** Each takes entries of one frame, as many as make a step. */
  put(from: ByteReader, decoder: Decoder): void;
  delete(from: ByteReader, decoder: Decoder): void;
  /** Starts as a copy of another member. */
  copy(other: Target): void;
  /** Ends a checkpoint, and returns the number of entries. */
  commit(): number;
  /** Drops what has come since the last checkpoint. */
  undo(): void;
}

function plainKeyOf(input: unknown): unknown {
  if (input instanceof Chosen || input instanceof Encoded)
    return plainKeyOf(input instanceof Chosen ? input.rest : input.stored);
  return input instanceof Value
    ? unpack(codecOf(input), refOf(input))
    : Array.isArray(input)
      ? input.map(plainKeyOf)
      : input;
}

/** A `ValueError` as a load gives it, and any other error as it is. */
export function refusalFor(error: unknown, member: string | undefined, ...keys: unknown[]): unknown {
  if (!(error instanceof ValueError)) return error;
  const key = plainKeyOf(keys[0]);
  const shown =
    typeof key === "object"
      ? JSON.stringify(key, (_, part) => (typeof part === "bigint" ? `${part}` : part)).slice(0, MAX_SHOWN_KEY)
      : show(key);
  const where = `${member === undefined ? "" : ` in ${show(member)}`}${keys.length === 0 ? "" : ` under the key ${shown}`}`;
  const refusal = new FileError(
    "invalid-value",
    `The file has a value${where} that its type refuses: ${error.message}`,
    error.path,
  );
  return keys.length === 0 ? refusal : Object.assign(refusal, { key });
}

export class CellTarget implements Target {
  committed: Boxed | undefined;
  readonly #type: Match;
  #latest: Boxed | undefined;

  constructor([type]: readonly Match[]) {
    this.#type = type;
  }

  put(from: ByteReader, { definitions }: Decoder): void {
    if (this.#latest) throw damaged("a cell has two values");
    this.#latest = Boxed.of(this.#type.own.codec, this.#type.read(from));
    if (from.hasMore) throw damaged("a cell has two values");
    definitions.dropUsed();
  }

  delete(): void {
    throw damaged("it deletes a key from a cell");
  }

  copy(): void {
    throw damaged("a cell starts as a copy");
  }

  commit(): number {
    if (this.#latest) [this.committed, this.#latest] = [this.#latest, this.committed];
    if (!this.committed) throw damaged("a cell has no value");
    this.undo();
    return 1;
  }

  undo(): void {
    this.#latest?.hold.release();
    this.#latest = undefined;
  }
}

/** Entries that come in order are added a leaf at a time, and any others one by one. So no step grows with the store. */
export class StoreTarget implements Target {
  committed: Version | undefined;
  readonly #codec: MapCodec;
  readonly #key: Match;
  readonly #value: Match;
  readonly #name: string | undefined;
  /** From the first write of a checkpoint to its end. */
  #latest: Version | undefined;
  /** What `committed` had then. */
  #before: Version | undefined;
  #isInOrder: boolean = true;
  /** The entries of the next leaf are on the stack from `#base`. */
  readonly #ranks: number[] = [];
  #base: number = 0;
  #lastRank: number = -Infinity;

  constructor(codec: MapCodec, [key, value]: readonly Match[], name: string | undefined) {
    [this.#codec, this.#key, this.#value, this.#name] = [codec, key, value, name];
  }

  put(from: ByteReader, decoder: Decoder): void {
    const [version, { stack }] = [this.#open(), this.#codec.memory];
    this.#base = stack.depth;
    for (
      let count = 0;
      from.hasMore && (count++ < ENTRIES_PER_STEP || this.#ranks.length > 0);
      decoder.definitions.dropUsed()
    ) {
      decoder.hasReferred = false;
      const key = this.#key.read(from);
      try {
        const [entry, probe] = version.packEntry(key, this.#value.read(from), !decoder.hasReferred);
        this.#add(version, entry, probe);
      } catch (error) {
        throw refusalFor(error, this.#name, key);
      }
    }
    this.#addWaiting(version);
  }

  delete(from: ByteReader, decoder: Decoder): void {
    const [version, { runtime, entries }] = [this.#open(), this.#codec];
    this.#isInOrder = false;
    const deleteOne = (): unknown => {
      decoder.hasReferred = false;
      const key = this.#key.read(from);
      return decoder.hasReferred
        ? version.deleteEntry(entries.probeOf(entries.key.keep(pack(entries.key, key, "key"))))
        : version.delete(key);
    };
    for (let count = 0; from.hasMore && count++ < ENTRIES_PER_STEP; decoder.definitions.dropUsed())
      runtime.operate(deleteOne);
  }

  copy(other: Target): void {
    const source = other instanceof StoreTarget && other !== this ? other.#latest : undefined;
    if (source?.codec !== this.#codec || this.committed) throw damaged("a store starts as a copy of what it cannot be");
    this.#isInOrder = false;
    this.#open().restore(source);
  }

  commit(): number {
    this.#before?.hold.release();
    this.committed = this.#latest ?? this.committed ?? this.#open();
    this.#latest = this.#before = undefined;
    this.#isInOrder = false;
    return this.committed.size;
  }

  undo(): void {
    if (this.#before) this.#latest?.restore(this.#before);
    this.committed = this.#before ? this.#latest : this.committed;
    (this.#before ?? this.#latest)?.hold.release();
    this.#latest = this.#before = undefined;
  }

  /** The store itself takes the writes, and a copy of it stands for the last checkpoint meanwhile. */
  #open(): Version {
    if (this.#latest) return this.#latest;
    const { committed } = this;
    if (!committed) return (this.#latest = firstVersion(this.#codec, undefined));
    this.committed = this.#before = committed.copy("open batch");
    return (this.#latest = committed);
  }

  #add(version: Version, entry: Ref, probe: Probe): void {
    const { stack } = this.#codec.memory;
    const ranks = this.#ranks;
    this.#isInOrder &&=
      probe.rank > this.#lastRank ||
      (probe.rank === this.#lastRank && probe.order.compareWithEntry(probe.key, this.#last(version)) > 0);
    if (!this.#isInOrder && ranks.length === 0) version.putEntry(entry, probe);
    stack.unwind(this.#base + ranks.length);
    if (!this.#isInOrder && ranks.length === 0) return;
    stack.push(entry);
    if (ranks.push((this.#lastRank = probe.rank)) === LEAF_ENTRIES || !this.#isInOrder) this.#addWaiting(version);
  }

  #last(version: Version): Ref {
    const [{ length }, { tree }] = [this.#ranks, version.entries];
    return length > 0 ? (tree.memory.stack.get(this.#base + length - 1) as Ref) : tree.lastEntry(version.root as Ref);
  }

  #addWaiting(version: Version): void {
    const [{ stack }, ranks, base] = [this.#codec.memory, this.#ranks, this.#base];
    const { length } = ranks;
    const entryAt = (i: number): Ref => stack.get(base + i) as Ref;
    if (this.#isInOrder && length >= MIN_CHILDREN && version.size >= MIN_CHILDREN)
      version.appendLeaf({ length, entryAt, rankAt: (i) => ranks[i] });
    else for (let i = 0; i < length; i++) version.putEntry(entryAt(i), version.entries.probeOfEntry(entryAt(i)));
    ranks.length = 0;
    stack.unwind(base);
  }
}
