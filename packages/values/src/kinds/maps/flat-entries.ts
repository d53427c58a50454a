import { type ObjectType, type Ref, SLOT_BYTES, sizeClassFor } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import type { Runtime } from "../../contract/codec.js";
import { FlatReader, FlatWriter } from "../../memory/flat-bytes.js";
import type { Memory, ShapeTables } from "../../memory/memory.js";
import type { Owner } from "../../trees/key-tree.js";

/**
 * The entry that a store makes of a small key and value, by word offset. It is one object with no references, so a lookup
 * misses the cache once for it, a collection has nothing to follow, and its owner can overwrite it with no log.
 *
 * ```
 *  ┌────────┬───────┬─────┬───────┬────────┐
 *  │ header │ epoch │ key │ value │ unused │   the key and the value are in their flat forms
 *  └────────┴───────┴─────┴───────┴────────┘
 * ```
 *
 * An entry need not be flat because it could be, so nothing may depend on which it is.
 */
enum FlatEntry {
  /**
   * The store's epoch when it made the entry, capped at what a word holds. A capped entry looks older than it is, so it is copied and
   * not overwritten.
   */
  Epoch = 1,
  Key = 2,
  /** An ordinary entry has the tag 0. */
  Tag = 1,
}

const MAX_EPOCH = 0xffffffff;

/** The flat entries of one heap. Where it says "written", it means what the heap's writer holds. */
export interface FlatEntries {
  readonly writer: FlatWriter;
  isFlat(entry: Ref): boolean;
  /** A reader at the entry's key. It is valid until the next is asked for. */
  open(entry: Ref): FlatReader;
  /** The words that it has for its key and value. */
  roomOf(entry: Ref): number;
  /** Exchanges all but the headers of two entries that have the same room. */
  swap(a: Ref, b: Ref): void;
  /** Whether both are flat, and have the same bytes throughout. Equal ones may differ in those that they do not use. */
  areCopies(a: Ref, b: Ref): boolean;
  /** Whether the entry's key has the very bytes of the written one. */
  hasWrittenKey(entry: Ref, keyBytes: number): boolean;
  /** A new entry of what is written. The caller must pin it. */
  create(owner: Owner): Ref;
  /** Puts what is written into the entry, if nobody else can see that, and it is of about the right size. */
  overwrite(entry: Ref, owner: Owner): boolean;
}

export function flatEntriesOn({ memory }: Runtime): FlatEntries {
  const writer = new FlatWriter();
  return entriesIn(memory, memory.words, memory.shapes, writer, writer.words, new FlatReader(memory.words.buffer));
}

/** These are closures over parameters, since V8 folds those into the code. */
function entriesIn(
  memory: Memory,
  words: Int32Array,
  { tags, counts }: ShapeTables,
  writer: FlatWriter,
  written: Int32Array,
  reader: FlatReader,
): FlatEntries {
  /** By the words that are written. There is one type for each size class, whose count is its room in words. */
  const types: (ObjectType | undefined)[] = new Array(written.length + 1).fill(undefined);

  function define(count: number): ObjectType {
    const size = SLOT_BYTES[sizeClassFor((FlatEntry.Key + count) * 4)] / 4;
    const shape = {
      name: "FlatEntry",
      refs: 0,
      words: size - Header.Words,
      count: size - FlatEntry.Key,
      tag: FlatEntry.Tag,
      isHidden: true,
    };
    return (types[count] = memory.define(shape));
  }

  function typeOf(entry: Ref): number {
    return (words[entry >>> 2] & Header.TypeMask) >>> Header.TypeShift;
  }

  function fill(entry: Ref, count: number): void {
    for (let i = 0, first = (entry >>> 2) + FlatEntry.Key; i < count; i++) words[first + i] = written[i];
  }

  return {
    writer,
    isFlat: (entry) => tags[typeOf(entry)] === FlatEntry.Tag,
    open(entry) {
      reader.at = (entry >>> 0) + FlatEntry.Key * 4;
      return reader;
    },
    roomOf: (entry) => counts[typeOf(entry)],
    swap(a, b) {
      for (let i: number = FlatEntry.Epoch, end = FlatEntry.Key + counts[typeOf(a)]; i < end; i++) {
        const word = words[(a >>> 2) + i];
        words[(a >>> 2) + i] = words[(b >>> 2) + i];
        words[(b >>> 2) + i] = word;
      }
    },
    areCopies(a, b) {
      if (typeOf(a) !== typeOf(b) || tags[typeOf(a)] !== FlatEntry.Tag) return false;
      for (let i: number = FlatEntry.Key, end = i + counts[typeOf(a)]; i < end; i++) {
        if (words[(a >>> 2) + i] !== words[(b >>> 2) + i]) return false;
      }
      return true;
    },
    hasWrittenKey(entry, keyBytes) {
      const first = (entry >>> 2) + FlatEntry.Key;
      const last = keyBytes >> 2;
      for (let i = 0; i < last; i++) if (words[first + i] !== written[i]) return false;
      const mask = (1 << ((keyBytes & 3) * 8)) - 1;
      return mask === 0 || ((words[first + last] ^ written[last]) & mask) === 0;
    },
    create(owner) {
      const count = (writer.at + 3) >> 2;
      const entry = memory.allocate(types[count] ?? define(count));
      words[(entry >>> 2) + FlatEntry.Epoch] = Math.min(owner.epoch, MAX_EPOCH);
      fill(entry, count);
      return entry;
    },
    overwrite(entry, owner) {
      const count = (writer.at + 3) >> 2;
      const room = counts[typeOf(entry)];
      // At most a quarter of it may go unused.
      if (count > room || count < room - (room >> 2)) return false;
      if (words[(entry >>> 2) + FlatEntry.Epoch] >>> 0 <= owner.sharedUpTo || !memory.slotWriter?.isOpen) return false;
      fill(entry, count);
      return true;
    },
  };
}
