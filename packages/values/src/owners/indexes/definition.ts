import { NULL, type Ref } from "@catalpa/alloc";
import { checkFunction } from "../../contract/callbacks.js";
import type { Codec, Item, Part } from "../../contract/codec.js";
import { ValueError } from "../../contract/errors.js";
import { FlatParts } from "../../contract/flat-value.js";
import type { MapCodec } from "../../kinds/maps/codec.js";
import { type Entries, EntryField } from "../../kinds/maps/entries.js";
import { GatheredEntries } from "../../kinds/maps/gathered-entries.js";
import { seek } from "../../kinds/maps/sought.js";
import { mapCodec } from "../../kinds/maps/type.js";
import { bool } from "../../kinds/scalars/type.js";
import { TupleCodec } from "../../kinds/tuples/codec.js";
import { KeyCursor } from "../../trees/key-cursor.js";
import type { Probe } from "../../trees/key-nodes.js";
import { Packed } from "../../walks/pack.js";
import { Ownership } from "../ownership.js";
import { Version } from "../version.js";

/** An entry of a store, as `toKey` sees it. It is read back from the heap, so that a row gives the same key when it is removed. */
export class Row {
  readonly key: unknown;
  readonly value: unknown;
  /** The key as it is stored, which a `custom` type may not give again. It is pinned, if it is an object. */
  readonly storedKey: Part;

  /** @param entry It must be pinned. */
  constructor(entries: Entries, entry: Ref) {
    const stored = entries.partOf(entry, EntryField.Key);
    this.storedKey = typeof stored === "number" ? entries.key.keep(stored) : stored;
    this.key = entries.readKey(entry);
    this.value = entries.readWholeValue(entry);
  }
}

/**
 * One index of a store. Each version of it is a sorted tree whose keys are pairs of an index key and a store's key, and whose values
 * mean nothing. So a write that leaves a row's index key as it was does not touch the index.
 */
export class Definition {
  readonly codec: MapCodec;
  readonly pair: readonly Codec[];
  readonly #toKey: (value: unknown, key: unknown) => unknown;

  constructor(indexKey: Codec, key: Codec, toKey: (value: unknown, key: unknown) => unknown) {
    const { runtime } = key;
    this.pair = [indexKey, key];
    const pairs = indexKey.derive("index", () => new TupleCodec(runtime, this.pair), [key]);
    this.codec = mapCodec("sortedMap", pairs, runtime.codecFor(bool));
    this.#toKey = toKey;
  }

  createVersion(): Version {
    return new Version(this.codec, "index", NULL, 0, new Ownership(this.codec.entries.tree));
  }

  keyOf(row: Row | undefined): unknown {
    const toKey = this.#toKey;
    return row && toKey(row.value, row.key);
  }

  /** A pinned entry for a row, and the probe for it. */
  entryOf(index: Version, indexKey: unknown, { key, storedKey }: Row): [entry: Ref, probe: Probe] {
    const isPlain = !this.pair[1].hasUserCode;
    try {
      return index.packEntry([indexKey, isPlain ? key : new Packed(storedKey as Item)], true, isPlain);
    } catch (error) {
      throw error instanceof ValueError ? error.at(error.path.replace(/^key\[0]/, "indexKey")) : error;
    }
  }

  /** The probe alone, for which a full heap needs no room. */
  probeOf(indexKey: unknown, row: Row): Probe {
    return this.codec.entries.probeOf(
      new FlatParts(0, this.pair, [seek(this.pair[0], indexKey, "indexKey"), row.storedKey]),
    );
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
        const indexKey = this.keyOf(row);
        const packed = indexKey === undefined ? undefined : this.entryOf(index, indexKey, row);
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
