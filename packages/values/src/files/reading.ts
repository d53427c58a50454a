// Reads the checkpoints of a file into stores and cells.

import type { Codec, Runtime } from "../contract/codec.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import { mapCodec } from "../kinds/maps/type.js";
import { nextTurn } from "@catalpa/pages/internal";
import { show } from "../contract/show.js";
import { holdingsOn } from "../owners/holdings.js";
import { ByteReader } from "./byte-reader.js";
import { Decoder } from "./decoder.js";
import { startAt } from "./earlier-reader.js";
import { damaged } from "./errors.js";
import { type FileTypes, ownTypesOf } from "./file-types.js";
import type { FrameReader } from "./frames.js";
import { type Match, type Root, areUnchanged, matchTypes, partsOfKeys } from "./matching.js";
import type { Saved } from "./source.js";
import { CellTarget, StoreTarget, type Target, refusalFor } from "./targets.js";

/** Either makes a step of about a millisecond. */
const BYTES_PER_STEP = 8 * 1024;
const DROPS_PER_STEP = 8192;

/** What a member is to become. */
export interface Wanted {
  readonly codecs: readonly Codec[];
  readonly isSorted: boolean;
}

export function storeCodecOf({ codecs, isSorted }: Wanted): MapCodec | undefined {
  return codecs.length === 1 ? undefined : mapCodec(isSorted ? "sortedMap" : "map", codecs[0], codecs[1]);
}

export class Reading {
  /** Whether every member gets the types and the order that it was saved with. */
  readonly isAsSaved: boolean;
  readonly hasInvariants: boolean;
  readonly #frames: FrameReader;
  readonly #file: FileTypes;
  readonly #runtime: Runtime;
  readonly #wanted: readonly (Wanted | undefined)[];
  readonly #roots: readonly Match[][];
  readonly #matches: readonly Match[];
  readonly #from: ByteReader = new ByteReader();
  #targets: readonly Target[] = [];
  #member: number = 0;

  /** Throws if the types do not fit. Only if all members are wanted can it `read`. */
  constructor(frames: FrameReader, file: FileTypes, runtime: Runtime, wanted: readonly (Wanted | undefined)[]) {
    [this.#frames, this.#file, this.#runtime, this.#wanted] = [frames, file, runtime, wanted];
    const own = ownTypesOf(wanted.flatMap((one) => one?.codecs ?? [])).roots;
    const given = file.members.flatMap(({ name, roots }, i) =>
      (wanted[i] ? roots : []).map((number, field): Root => {
        const path = `${name === undefined ? "" : `${name}.`}${field < roots.length - 1 ? "key" : "value"}`;
        return [number, own.shift() as Root[1], path];
      }),
    );
    const { roots, all } = matchTypes(file.types, given, frames.version);
    this.#roots = wanted.map((one) => roots.splice(0, one?.codecs.length ?? 0));
    this.#matches = all;
    this.isAsSaved =
      areUnchanged(all) && file.members.every(({ holds }, i) => wanted[i]?.isSorted === (holds === "sortedStore"));
    this.hasInvariants = all.some(({ own }) => own.variant?.hasInvariant);
  }

  /** Whether checkpoints may follow the first. */
  get mayGoOn(): boolean {
    return this.#frames.version === 1 || this.#file.writer !== undefined;
  }

  /** The members as of the last complete checkpoint. After an error nothing of them is left. */
  async read(signal: AbortSignal | undefined): Promise<Saved[]> {
    const [runtime, roots, matches] = [this.#runtime, this.#roots, this.#matches];
    const targets = (this.#targets = this.#wanted.map((wanted, i) => {
      const codec = storeCodecOf(wanted as Wanted);
      return codec ? new StoreTarget(codec, roots[i], this.#file.members[i].name) : new CellTarget(roots[i]);
    }));
    const decoder = new Decoder(runtime, {
      version: this.#frames.version,
      matches,
      changedKeys: areUnchanged(matches)
        ? new Set()
        : partsOfKeys(
            roots.flatMap((pair) => pair.slice(0, -1)),
            matches,
          ),
      startAt: (member, index, field) => startAt(targets[member]?.committed, roots[member]?.[field]?.own, index, field),
    });
    const [{ definitions }, holdings] = [decoder, runtime.once(holdingsOn)];
    holdings.register();
    holdings.loads.add(definitions);
    try {
      for (let frame, sinceTurn = 0; (frame = await this.#frames.next());) {
        const { tag, payload } = frame;
        this.#from.open(payload);
        decoder.noteBytes(payload.length);
        for (let hasMore = true; hasMore;) {
          hasMore = runtime.scopes.run(() => runtime.operate(() => this.#readSome(tag, decoder)));
          if (hasMore || (sinceTurn += payload.length) >= BYTES_PER_STEP) [sinceTurn] = [0, await nextTurn()];
          signal?.throwIfAborted();
        }
        while (frame.tag === "DONE" && definitions.dropSome(DROPS_PER_STEP)) await nextTurn();
      }
      runtime.checkOpen();
      for (const target of targets) target.undo();
      return targets.map(({ committed }) => committed as Saved);
    } catch (error) {
      for (const target of runtime.isDisposed ? [] : targets) {
        target.undo();
        target.committed?.hold.release();
      }
      throw refusalFor(error, this.#file.members[this.#member].name);
    } finally {
      while (definitions.dropSome(DROPS_PER_STEP)) await nextTurn();
      holdings.loads.delete(definitions);
    }
  }

  /** Reads on in a frame, for one step. Returns whether it has more. */
  #readSome(tag: string, decoder: Decoder): boolean {
    const [from, targets] = [this.#from, this.#targets];
    if (targets[0].committed && !this.mayGoOn) throw damaged("it goes on after its end");
    if (tag === "DEFS")
      for (const end = from.at + BYTES_PER_STEP; from.hasMore && from.at < end;) decoder.readDefinition(from);
    else if (tag === "PUTS") targets[this.#member].put(from, decoder);
    else if (tag === "DELS") targets[this.#member].delete(from, decoder);
    else if (tag === "PART") this.#turnToMember(from.choice(targets.length), from.choice(targets.length + 1));
    else if (tag !== "DONE") throw damaged(`it has a frame of the unknown kind ${show(tag)}`);
    else if (targets.some((target) => from.varint() !== target.commit()))
      throw damaged("a checkpoint has not as many entries as it says");
    else this.#member = 0;
    return from.hasMore && tag !== "PART" && tag !== "DONE";
  }

  #turnToMember(member: number, like: number): void {
    this.#member = member;
    if (like > 0) this.#targets[member].copy(this.#targets[like - 1]);
  }
}
