import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Part, Runtime } from "../contract/codec.js";
import { EntryField } from "../kinds/maps/entries.js";
import { type FlatEntries, flatEntriesOn } from "../kinds/maps/flat-entries.js";
import { Boxed } from "../owners/cell.js";
import type { Version } from "../owners/version.js";
import { KeyCursor } from "../trees/key-cursor.js";
import { type Position, countBefore, findPosition } from "../trees/range-cursor.js";
import { ByteWriter } from "./byte-writer.js";
import { changesBetween } from "./changes.js";
import { DefinitionWriter, type StartsOf } from "./definition-writer.js";
import { EarlierParts, type Start } from "./earlier-parts.js";
import { Encoder } from "./encoder.js";
import { type OwnType, writeTypes } from "./file-types.js";
import { FrameWriter } from "./frames.js";
import { Pins } from "./pins.js";
import { Form } from "./places.js";
import type { FileSource, Saved, SourceMember } from "./source.js";

/** These make a step of about half a millisecond. */
const FRAME_BYTES = 64 * 1024;
const PARTS_PER_STEP = 2048;

/** Each step gives bytes that are valid until the next, or none. The program should have a turn between two. */
export type Steps = Generator<Uint8Array | undefined, void>;

function* startsIn(versions: readonly Saved[], flat: FlatEntries): Generator<Start, void> {
  for (const [member, saved] of versions.entries()) if (saved instanceof Boxed) yield [saved.hold.get(), member];
  for (const [member, saved] of versions.entries()) {
    if (saved instanceof Boxed) continue;
    const cursor = new KeyCursor(saved.entries.tree, saved.root);
    for (let entry; (entry = cursor.nextInLeaf() || cursor.next(saved.root)) !== NULL;)
      yield [(flat.isFlat(entry) ? NULL : entry) as Ref, member];
  }
}

/** Writes one checkpoint: whole versions, or what has changed since others. */
export class CheckpointWriter {
  readonly #source: FileSource;
  readonly #saved: readonly Saved[];
  readonly #runtime: Runtime;
  readonly #flat: FlatEntries;
  readonly #frames: FrameWriter;
  readonly #definitions: DefinitionWriter = new DefinitionWriter();
  readonly #encoder: Encoder;
  readonly #part: ByteWriter = new ByteWriter();
  readonly #puts: ByteWriter = new ByteWriter();
  readonly #deletions: ByteWriter = new ByteWriter();
  /** They are settled at the first value that is not flat. */
  #pins!: Pins;
  /** The member that is being written, and the one that the file's last frames are of. */
  #member: number = 0;
  #memberInFile: number = 0;

  /** @param offset Where in the file it starts. */
  constructor(source: FileSource, saved: readonly Saved[], offset: number) {
    this.#source = source;
    this.#saved = saved;
    this.#runtime = source.runtime;
    this.#flat = source.runtime.once(flatEntriesOn);
    this.#frames = new FrameWriter(offset);
    this.#encoder = new Encoder(source.types, this.#definitions);
  }

  /** Where in the file it has come to. */
  get offset(): number {
    return this.#frames.offset;
  }

  /** A whole file. It has a `writer` if checkpoints may follow. */
  *whole(writer?: string): Steps {
    const { members, types } = this.#source;
    yield this.#frames.fileHeader();
    this.#puts.units(
      writeTypes(
        members.map(({ name, holds, roots }) => ({ name, holds, roots })),
        types,
        writer,
      ),
    );
    yield this.#frames.frame("TYPE", this.#puts);
    yield* this.changesSince(undefined);
    yield this.end();
  }

  /** All but the last frame. There is nothing if nothing has changed. */
  *changesSince(before: readonly Saved[] | undefined): Steps {
    this.#pins = new Pins(
      this.#runtime,
      [...(before ?? []), ...this.#saved].map(({ hold }) => hold),
    );
    try {
      this.#runtime.checkOpen();
      for (const step of this.#members(before)) {
        yield step;
        this.#runtime.checkOpen();
      }
    } finally {
      this.#pins.release();
    }
  }

  /** The frame that makes the checkpoint count. */
  end(): Uint8Array {
    for (const saved of this.#saved) this.#puts.varint(saved instanceof Boxed ? 1 : saved.size);
    return this.#frames.frame("DONE", this.#puts);
  }

  get #own(): SourceMember {
    return this.#source.members[this.#member];
  }

  *#members(before: readonly Saved[] | undefined): Steps {
    if (before) yield* this.#findEarlierParts(before);
    for (const [member, saved] of this.#saved.entries()) {
      this.#member = member;
      const like = before ? -1 : this.#source.likeOf(this.#saved, member);
      if (like >= 0) yield this.#turnToMember(like + 1);
      const older = before?.[member] ?? this.#saved[like];
      if (saved instanceof Boxed) yield* this.#cell(saved, older as Boxed | undefined);
      else yield* older ? this.#changes(older as Version, saved) : this.#entries(saved);
      yield* this.#flush();
    }
  }

  *#findEarlierParts(before: readonly Saved[]): Steps {
    const [added, replaced]: [Ref[], Start[]] = [[], []];
    for (const [member, saved] of this.#saved.entries()) {
      const older = before[member];
      const changes =
        saved instanceof Boxed
          ? [{ before: older.hold.get(), after: saved.hold.get() }]
          : changesBetween(older as Version, saved);
      const hasParts = (ref: Ref | Null): ref is Ref =>
        ref !== NULL && (saved instanceof Boxed || !this.#flat.isFlat(ref));
      for (const change of changes) {
        if (!change) yield;
        if (!change || change.before === change.after) continue;
        if (hasParts(change.after) && !this.#pins.isSettled) {
          yield* this.#pins.settle(NULL);
          return yield* this.#findEarlierParts(before);
        }
        if (hasParts(change.after)) added.push(change.after);
        if (hasParts(change.before) && this.#pins.isSettled) replaced.push([change.before, member]);
      }
    }
    if (added.length === 0) return;
    const parts = new EarlierParts(this.#runtime.memory);
    yield* parts.find(added, replaced, () => startsIn(before, this.#flat));
    this.#definitions.earlier = { parts, startsOf: (start, member) => this.#startsOf(before[member], start, member) };
  }

  #startsOf(saved: Saved, start: Ref, member: number): ReturnType<StartsOf> {
    const { types } = this.#source.members[member];
    if (saved instanceof Boxed) return [[[member, 0, 0], { type: types[0], form: Form.Whole, part: saved.item }]];
    const { entries } = saved;
    const position = this.#runtime.operate(() =>
      findPosition(entries.tree, saved.root, "at or before", entries.probeOfEntry(start)),
    );
    const index = countBefore(entries.tree, saved.root as Ref, position as Position);
    return types.map((type, field) => [
      [member, index, field],
      { type, form: Form.Whole, part: entries.partOf(start, field) },
    ]);
  }

  *#cell(saved: Boxed, before: Boxed | undefined): Steps {
    if (before?.hold.get() === saved.hold.get()) return;
    if (!this.#pins.isSettled) yield* this.#pins.settle(NULL);
    yield* this.#value(this.#puts, this.#own.types[0], saved.item);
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
    const [encodeKey, encodeValue] = this.#own.flatEncoders ?? [];
    const [{ root }, flat, to] = [version, this.#flat, this.#puts];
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
    for (const change of changesBetween(before, after)) {
      if (!change) yield;
      else if (change.after !== NULL) yield* this.#entry(this.#puts, change.after, 2);
      else yield* this.#entry(this.#deletions, change.before as Ref, 1);
      if (this.#isFull) yield* this.#flush();
    }
  }

  /** @param fields 1 for the key alone. */
  *#entry(to: ByteWriter, entry: Ref, fields: number): Steps {
    const { flatEncoders, types } = this.#own;
    if (flatEncoders && this.#flat.isFlat(entry)) {
      const from = this.#flat.open(entry);
      for (let field = 0; field < fields; field++) flatEncoders[field](from, to);
      return;
    }
    if (!this.#pins.isSettled) entry = yield* this.#pins.settle(entry);
    for (let field = EntryField.Key; field < fields; field++) {
      yield* this.#value(to, types[field], (this.#saved[this.#member] as Version).entries.partOf(entry, field));
    }
  }

  *#value(to: ByteWriter, type: OwnType, part: Part): Steps {
    const [encoder, { payload }] = [this.#encoder, this.#definitions];
    if (!encoder.begin(to, type, part)) return;
    while (encoder.advance(PARTS_PER_STEP)) yield payload.length > 0 ? this.#frames.frame("DEFS", payload) : undefined;
  }

  get #isFull(): boolean {
    return this.#puts.length + this.#deletions.length + this.#definitions.payload.length >= FRAME_BYTES;
  }

  /** @param like 0, or one more than the member that it starts as a copy of. */
  #turnToMember(like: number): Uint8Array {
    this.#part.varint((this.#memberInFile = this.#member));
    this.#part.varint(like);
    return this.#frames.frame("PART", this.#part);
  }

  /** Between two entries. A checkpoint has each key once, so only the definitions need come first. */
  *#flush(): Steps {
    if (this.#puts.length + this.#deletions.length > 0 && this.#memberInFile !== this.#member)
      yield this.#turnToMember(0);
    const payloads = [
      ["DEFS", this.#definitions.payload],
      ["PUTS", this.#puts],
      ["DELS", this.#deletions],
    ] as const;
    for (const [tag, payload] of payloads) if (payload.length > 0) yield this.#frames.frame(tag, payload);
  }
}
