import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { show } from "@catalpa/pages/checks";
import type { Part, Runtime } from "../contract/codec.js";
import { EntryField } from "../kinds/maps/entries.js";
import { flatEntriesOn } from "../kinds/maps/flat-entries.js";
import { Boxed, ValueSnapshot } from "../owners/cell.js";
import { StoreSnapshot, versionOf } from "../owners/store.js";
import type { Version } from "../owners/version.js";
import { KeyCursor } from "../trees/key-cursor.js";
import { KeyDiff } from "../trees/key-diff.js";
import { ByteWriter } from "./byte-writer.js";
import { Encoder } from "./encoder.js";
import { type FileTypes, type OwnType, ownTypesOf, writeTypes } from "./file-types.js";
import { type FlatEncoder, flatEncoderOf } from "./flat-encoder.js";
import { FrameWriter } from "./frames.js";
import { Pins } from "./pins.js";

/** These make a step of about half a millisecond. */
const FRAME_BYTES = 64 * 1024;
const PARTS_PER_STEP = 2048;
const COMPARISONS_PER_STEP = 4096;

/** One version of a store or a cell. */
export type Saved = Version | Boxed;
/** Each step gives bytes that are valid until the next, or none. The program should have a turn between two. */
export type Steps = Generator<Uint8Array | undefined, void>;

/** A store or a cell, as the source of files. */
export class FileSource {
  readonly holds: FileTypes["holds"];
  readonly types: ReturnType<typeof ownTypesOf>;
  /** For a store's key and value, if both can be flat. */
  readonly flatEncoders: readonly FlatEncoder[] | undefined;
  readonly #owner: Saved;

  constructor(source: unknown) {
    if (source instanceof StoreSnapshot) this.#owner = versionOf(source);
    else if (source instanceof ValueSnapshot) this.#owner = ValueSnapshot.boxedOf(source);
    else throw new TypeError(`Only a store, a cell or a snapshot can be saved, not ${show(source)}.`);
    const owner = this.#owner;
    owner.hold.check();
    this.holds = owner instanceof Boxed ? "cell" : owner.entries.isSorted ? "sortedStore" : "store";
    this.types = ownTypesOf(owner instanceof Boxed ? [owner.codec] : owner.entries.tuple.codecs);
    const encoders = owner instanceof Boxed ? [undefined] : this.types.roots.map(flatEncoderOf);
    this.flatEncoders = encoders.every((encoder) => encoder !== undefined) ? encoders : undefined;
  }

  get isReleased(): boolean {
    return this.#owner.hold.isReleased || this.#owner.hold.runtime.isDisposed;
  }

  /** The present version. The caller releases its hold. */
  capture(): Saved {
    return this.#owner.copy("snapshot");
  }
}

/** Writes one checkpoint: a whole version, or what has changed since another. */
export class CheckpointWriter {
  readonly #source: FileSource;
  readonly #saved: Saved;
  readonly #runtime: Runtime;
  readonly #frames: FrameWriter;
  readonly #encoder: Encoder;
  readonly #puts: ByteWriter = new ByteWriter();
  readonly #deletions: ByteWriter = new ByteWriter();
  /** They are settled at the first value that is not flat. */
  #pins!: Pins;

  /** @param offset Where in the file it starts. */
  constructor(source: FileSource, saved: Saved, offset: number) {
    this.#source = source;
    this.#saved = saved;
    this.#runtime = saved.hold.runtime;
    this.#frames = new FrameWriter(offset);
    this.#encoder = new Encoder(source.types.all);
  }

  /** Where in the file it has come to. */
  get offset(): number {
    return this.#frames.offset;
  }

  /** A whole file. */
  *whole(): Steps {
    yield this.#frames.fileHeader();
    this.#puts.units(writeTypes(this.#source.holds, this.#source.types));
    yield this.#frames.frame("TYPE", this.#puts);
    yield* this.changesSince(undefined);
    yield this.end();
  }

  /** All but the last frame. There is nothing if nothing has changed. */
  *changesSince(before: Saved | undefined): Steps {
    const saved = this.#saved;
    this.#pins = new Pins(this.#runtime, before ? [before.hold, saved.hold] : [saved.hold]);
    try {
      const steps =
        saved instanceof Boxed
          ? this.#cell(saved, before as Boxed | undefined)
          : before
            ? this.#changes(before as Version, saved)
            : this.#entries(saved);
      this.#runtime.checkOpen();
      for (const step of steps) {
        yield step;
        this.#runtime.checkOpen();
      }
      yield* this.#flush();
    } finally {
      this.#pins.release();
    }
  }

  /** The frame that makes the checkpoint count. */
  end(): Uint8Array {
    this.#puts.varint(this.#saved instanceof Boxed ? 1 : this.#saved.size);
    return this.#frames.frame("DONE", this.#puts);
  }

  *#cell(saved: Boxed, before: Boxed | undefined): Steps {
    if (before?.hold.get() === saved.hold.get()) return;
    yield* this.#pins.settle(NULL);
    yield* this.#value(this.#puts, this.#source.types.roots[0], saved.item);
  }

  *#entries(version: Version): Steps {
    const cursor = new KeyCursor(version.entries.tree, version.root);
    for (;;) {
      const entry = this.#flatRun(version, cursor);
      if (entry === NULL && !this.#isFull) return;
      if (entry !== NULL) yield* this.#entry(this.#puts, entry, 2);
      if (this.#isFull) yield* this.#flush();
    }
  }

  /** Writes entries until a frame is full or they end. Or else it returns the first that is not flat. */
  #flatRun(version: Version, cursor: KeyCursor): Ref | Null {
    const flat = this.#runtime.once(flatEntriesOn);
    const [encodeKey, encodeValue] = this.#source.flatEncoders ?? [];
    const { root } = version;
    const to = this.#puts;
    while (to.length < FRAME_BYTES) {
      const entry = cursor.nextInLeaf() || cursor.next(root);
      if (entry === NULL || !encodeKey || !flat.isFlat(entry)) return entry;
      const from = flat.open(entry);
      encodeKey(from, to);
      encodeValue(from, to);
    }
    return NULL;
  }

  *#changes(before: Version, after: Version): Steps {
    const diff = new KeyDiff(after.entries.tree, after.entries);
    for (let maxSteps = COMPARISONS_PER_STEP; ;) {
      const isFound = diff.next(before.root, after.root, maxSteps);
      if (isFound === false) return;
      if (!isFound) {
        maxSteps += COMPARISONS_PER_STEP;
        yield;
      } else if (diff.after !== NULL) {
        yield* this.#entry(this.#puts, diff.after, 2);
      } else {
        yield* this.#entry(this.#deletions, diff.before as Ref, 1);
      }
      if (this.#isFull) yield* this.#flush();
    }
  }

  /** @param fields 1 for the key alone. */
  *#entry(to: ByteWriter, entry: Ref, fields: number): Steps {
    const flat = this.#runtime.once(flatEntriesOn);
    const { flatEncoders, types } = this.#source;
    if (flatEncoders && flat.isFlat(entry)) {
      const from = flat.open(entry);
      for (let field = 0; field < fields; field++) flatEncoders[field](from, to);
      return;
    }
    if (!this.#pins.isSettled) entry = yield* this.#pins.settle(entry);
    for (let field = EntryField.Key; field < fields; field++) {
      yield* this.#value(to, types.roots[field], (this.#saved as Version).entries.partOf(entry, field));
    }
  }

  *#value(to: ByteWriter, type: OwnType, part: Part): Steps {
    const encoder = this.#encoder;
    if (!encoder.begin(to, type, part)) return;
    while (encoder.advance(PARTS_PER_STEP)) {
      yield encoder.definitions.length > 0 ? this.#frames.frame("DEFS", encoder.definitions) : undefined;
    }
  }

  get #isFull(): boolean {
    return this.#puts.length + this.#deletions.length + this.#encoder.definitions.length >= FRAME_BYTES;
  }

  /** Between two entries. A checkpoint has each key once, so only the definitions need come first. */
  *#flush(): Steps {
    const payloads = [
      ["DEFS", this.#encoder.definitions],
      ["PUTS", this.#puts],
      ["DELS", this.#deletions],
    ] as const;
    for (const [tag, payload] of payloads) if (payload.length > 0) yield this.#frames.frame(tag, payload);
  }
}
