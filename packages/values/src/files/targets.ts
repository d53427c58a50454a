// What a file is loaded into. Each is given the entries of one checkpoint after another, and can go back to the last complete one.

import { NULL, type Ref } from "@catalpa/alloc";
import type { Codec } from "../contract/codec.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import { EntryField } from "../kinds/maps/entries.js";
import { GatheredEntries } from "../kinds/maps/gathered-entries.js";
import type { Undo } from "../owners/batches.js";
import { Boxed, ValueCell } from "../owners/cell.js";
import { admit } from "../owners/growth.js";
import { Ownership } from "../owners/ownership.js";
import { SortedValueStore } from "../owners/sorted-store.js";
import { ValueStore } from "../owners/store.js";
import { Version } from "../owners/version.js";
import type { ByteReader } from "./byte-reader.js";
import { damaged } from "./errors.js";
import type { Match } from "./matching.js";

export interface Target {
  /** Each takes the entries of one frame, and calls `afterEach` after every one. */
  put(from: ByteReader, afterEach: () => void): void;
  delete(from: ByteReader, afterEach: () => void): void;
  /** Ends a checkpoint, and returns the number of entries. */
  commit(): number;
  /** The store or the cell, as of the last checkpoint. */
  finish(): unknown;
  abandon(): void;
}

export class CellTarget implements Target {
  readonly #codec: Codec;
  readonly #type: Match;
  #committed: Boxed | undefined;
  #latest: Boxed | undefined;

  constructor(codec: Codec, [type]: readonly Match[]) {
    this.#codec = codec;
    this.#type = type;
  }

  put(from: ByteReader, afterEach: () => void): void {
    if (this.#latest) throw damaged("a cell has two values");
    this.#latest = Boxed.of(this.#codec, this.#type.read(from));
    if (from.hasMore) throw damaged("a cell has two values");
    afterEach();
  }

  delete(): void {
    throw damaged("it deletes a key from a cell");
  }

  commit(): number {
    if (!this.#latest) throw damaged("a cell has no value");
    this.#committed?.hold.release();
    [this.#committed, this.#latest] = [this.#latest, undefined];
    return 1;
  }

  finish(): unknown {
    this.#latest?.hold.release();
    return new ValueCell(this.#committed as Boxed);
  }

  abandon(): void {
    this.#latest?.hold.release();
    this.#committed?.hold.release();
  }
}

/** The first checkpoint's tree is built in one go, and the others are written to it. */
export class StoreTarget implements Target {
  readonly #codec: MapCodec;
  readonly #key: Match;
  readonly #value: Match;
  readonly #ownership: Ownership;
  readonly #gathered: GatheredEntries;
  #version: Version | undefined;
  /** From the first write of a later checkpoint to its end. */
  #undo: Undo | undefined;

  constructor(codec: MapCodec, [key, value]: readonly Match[]) {
    this.#codec = codec;
    this.#key = key;
    this.#value = value;
    this.#ownership = new Ownership(codec.entries.tree);
    this.#gathered = new GatheredEntries(codec.entries);
  }

  put(from: ByteReader, afterEach: () => void): void {
    if (!this.#version) return this.#gather(from, afterEach);
    this.#undo ??= this.#version.prepareUndo();
    for (; from.hasMore; afterEach()) this.#version.set(this.#key.read(from), this.#value.read(from));
  }

  delete(from: ByteReader, afterEach: () => void): void {
    if (!this.#version) throw damaged("its first checkpoint deletes a key");
    this.#undo ??= this.#version.prepareUndo();
    for (; from.hasMore; afterEach()) this.#version.delete(this.#key.read(from));
  }

  commit(): number {
    this.#undo?.release();
    this.#undo = undefined;
    return (this.#version ??= this.#build()).size;
  }

  finish(): unknown {
    this.#undo?.apply();
    this.#undo?.release();
    const version = this.#version as Version;
    return version.entries.isSorted ? new SortedValueStore(version) : new ValueStore(version);
  }

  abandon(): void {
    this.#gathered.release();
    this.#undo?.release();
    this.#version?.hold.release();
  }

  #gather(from: ByteReader, afterEach: () => void): void {
    const { entries, forStores, memory } = this.#codec;
    const owner = { root: NULL, ownership: this.#ownership } as const;
    this.#gathered.resume();
    for (; from.hasMore; afterEach()) {
      const key = this.#key.read(from);
      const value = this.#value.read(from);
      const packed = forStores?.pack(key, value, owner) ?? [key, value];
      if (typeof packed === "number") {
        this.#gathered.add(packed as Ref, forStores?.rank as number);
      } else {
        const entry = memory.stack.frame(() => entries.pack(packed[0], packed[1]));
        this.#gathered.add(entry, entries.rankOf(entries.partOf(entry, EntryField.Key)));
      }
    }
    this.#gathered.suspend();
  }

  #build(): Version {
    const codec = this.#codec;
    this.#gathered.resume();
    const sorted = this.#gathered.finish();
    const root = codec.memory.keep(codec.entries.tree.build(sorted, this.#ownership));
    this.#gathered.release();
    admit(codec.runtime, NULL, root);
    return new Version(codec, "store", root, sorted.length, this.#ownership);
  }
}
