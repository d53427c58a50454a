import { NULL, type Ref } from "@catalpa/alloc";
import { checkFunction } from "../../contract/callbacks.js";
import type { Codec } from "../../contract/codec.js";
import type { MapCodec } from "../../kinds/maps/codec.js";
import { type Entries, EntryField } from "../../kinds/maps/entries.js";
import { GatheredEntries } from "../../kinds/maps/gathered-entries.js";
import { seek } from "../../kinds/maps/sought.js";
import { mapCodec } from "../../kinds/maps/type.js";
import { string } from "../../kinds/texts/type.js";
import { KeyCursor } from "../../trees/key-cursor.js";
import type { Probe } from "../../trees/key-nodes.js";
import { Packed } from "../../walks/pack.js";
import { sortTextOf } from "../../walks/sort-text.js";
import { Ownership } from "../ownership.js";
import { Version } from "../version.js";

/** An entry of a store, as `toKey` sees it. It is read back from the heap, so that a row gives the same key when it is removed. */
export class Row {
  readonly key: unknown;
  readonly value: unknown;
  /** What packs to the key as it is stored. An object in it is pinned. */
  readonly keyInput: unknown;
  readonly keyText: string;

  /** @param entry It must be pinned. */
  constructor(entries: Entries, entry: Ref) {
    const stored = entries.key.mayPackDifferently ? entries.inputOf(entry, EntryField.Key) : undefined;
    this.keyText = sortTextOf(entries.key, entries.partOf(entry, EntryField.Key));
    this.key = entries.readKey(entry);
    this.keyInput = stored ?? this.key;
    this.value = entries.readWholeValue(entry);
  }
}

/**
 * One index of a store. Each version of it is a sorted tree of texts, whose nodes have hints for keys that start alike:
 *
 * ```
 *  key:   the sort text of the index key, and then that of the row's key
 *  value: the row's key
 * ```
 *
 * So a write that leaves a row's index key as it was does not touch the index.
 */
export class Definition {
  readonly codec: MapCodec;
  readonly #toKey: (value: unknown, key: unknown) => unknown;

  constructor(
    readonly indexKey: Codec,
    readonly key: Codec,
    toKey: (value: unknown, key: unknown) => unknown,
  ) {
    this.codec = mapCodec("sortedMap", key.runtime.codecFor(string), key);
    this.#toKey = toKey;
  }

  createVersion(): Version {
    return new Version(this.codec, "index", NULL, 0, new Ownership(this.codec.entries.tree));
  }

  /** A row's key in the tree, unless it is left out. A full heap needs no room for it. */
  textOf(row: Row | undefined): string | undefined {
    const toKey = this.#toKey;
    const given = row && toKey(row.value, row.key);
    return given === undefined
      ? undefined
      : sortTextOf(this.indexKey, seek(this.indexKey, given, "indexKey")) + row?.keyText;
  }

  /** A pinned entry for a row, and the probe for it. */
  entryOf(index: Version, text: string, { keyInput }: Row): [entry: Ref, probe: Probe] {
    return index.packEntry(text, keyInput, !(keyInput instanceof Packed));
  }

  /** A new index of all rows of a version, in one step. Nothing may write to that version meanwhile. */
  build(rows: Version): Version {
    const [index, { entries, memory, runtime }] = [this.createVersion(), this.codec];
    const [gathered, { depth }] = [new GatheredEntries(entries), memory.stack];
    try {
      const cursor = new KeyCursor(rows.entries.tree, rows.root);
      for (let found; (found = cursor.next(rows.root)) !== NULL;) {
        const below = memory.stack.depth;
        const row = new Row(rows.entries, memory.keep(found));
        const text = this.textOf(row);
        const packed = text === undefined ? undefined : this.entryOf(index, text, row);
        memory.stack.unwind(below);
        if (packed) gathered.add(packed[0], packed[1].rank);
      }
      runtime.operate(() => index.build(gathered.finish()));
      return index;
    } catch (error) {
      index.hold.release();
      throw error;
    } finally {
      gathered.release();
      memory.stack.unwind(depth);
    }
  }
}

/** @param what The method, for an error. */
export function define({ hold, entries }: Version, type: unknown, toKey: unknown, what: string): Definition {
  hold.check();
  const codec = hold.runtime.codecFor(type);
  checkFunction(toKey, what);
  return new Definition(codec, entries.key, toKey as () => unknown);
}
