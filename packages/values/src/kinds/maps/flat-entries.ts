import type { ObjectType, Ref } from "@catalpa/alloc";
import { SLOT_BYTES } from "@catalpa/alloc/internal";
import { Header } from "@catalpa/alloc/layout";
import type { FlatForm, Part, Runtime } from "../../contract/codec.js";
import { FlatReader, FlatWriter, MAX_FLAT_BYTES } from "../../memory/flat-bytes.js";
import { type Memory, fieldsOf } from "../../memory/memory.js";

/** An ordinary entry has the tag 0. */
const FLAT = 1;

interface FlatSpace {
  readonly writer: FlatWriter;
  readonly reader: FlatReader;
  /** By the words of an entry. */
  readonly types: (ObjectType | undefined)[];
}

function flatSpaceOn({ memory }: Runtime): FlatSpace {
  const types = new Array(MAX_FLAT_BYTES / 4 + 1).fill(undefined);
  return { writer: new FlatWriter(), reader: new FlatReader(memory.words.buffer), types };
}

/** The key and the value of an entry that is not flat after all, to be packed in place of the inputs. */
export type Rest = readonly [key: unknown, value: unknown];

/**
 * The entries that a store makes of a small key and value: one object with no references, so that a lookup misses the cache
 * once for it, and a collection has nothing to follow.
 *
 * ```
 *  ┌────────┬─────┬───────┬────────┐
 *  │ header │ key │ value │ unused │   each in its flat form
 *  └────────┴─────┴───────┴────────┘
 * ```
 *
 * An entry need not be flat because it could be, so nothing may depend on which it is.
 */
export class FlatEntries {
  readonly #memory: Memory;
  readonly #writer: FlatWriter;
  readonly #reader: FlatReader;
  readonly #types: (ObjectType | undefined)[];

  constructor(runtime: Runtime) {
    this.#memory = runtime.memory;
    ({ writer: this.#writer, reader: this.#reader, types: this.#types } = runtime.once(flatSpaceOn));
  }

  isFlat(entry: Ref): boolean {
    return this.#memory.tagOf(entry) === FLAT;
  }

  /** A reader at the entry's key. It is valid until the next is asked for. */
  open(entry: Ref): FlatReader {
    this.#reader.at = (entry >>> 0) + Header.Bytes;
    return this.#reader;
  }

  /** A new entry, which the caller must pin, or else what is left of the inputs. */
  pack(keyForm: FlatForm, key: unknown, valueForm: FlatForm, value: unknown): Ref | Rest {
    const writer = this.#writer;
    if (writer.isBusy) return [key, value];
    writer.isBusy = true;
    try {
      writer.at = 0;
      // As in a `Map`, the key -0 becomes 0.
      if (!keyForm.write(key === 0 ? 0 : key, writer)) return [writer.takeRest(), value];
      if (valueForm.write(value, writer)) return this.#create(writer);
      writer.at = 0;
      return [keyForm.read(writer), writer.takeRest()];
    } finally {
      writer.isBusy = false;
    }
  }

  /** A key as the walks see it, with nothing allocated, or else what is left of the input. */
  probe(form: FlatForm, key: unknown): { readonly part: Part } | { readonly rest: unknown } {
    const writer = this.#writer;
    if (writer.isBusy) return { rest: key };
    writer.isBusy = true;
    try {
      writer.at = 0;
      if (!form.write(key, writer)) return { rest: writer.takeRest() };
      writer.at = 0;
      return { part: form.readPart(writer) };
    } finally {
      writer.isBusy = false;
    }
  }

  #create({ words: written, at }: FlatWriter): Ref {
    const count = (at + 3) >> 2;
    const entry = this.#memory.allocate(this.#types[count] ?? this.#define(count));
    const { words } = this.#memory;
    for (let i = 0, first = fieldsOf(entry); i < count; i++) words[first + i] = written[i];
    return entry;
  }

  /** There is one type for each size class. */
  #define(count: number): ObjectType {
    const words = (SLOT_BYTES.find((bytes) => bytes >= Header.Bytes + count * 4) as number) / 4 - Header.Words;
    return (this.#types[count] = this.#memory.define({ name: "FlatEntry", refs: 0, words, count: 0, tag: FLAT }));
  }
}
