import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { FlatForm, Part } from "../../contract/codec.js";
import type { Probe } from "../../trees/key-nodes.js";
import type { KeyTree, Owner } from "../../trees/key-tree.js";
import type { Entries } from "./entries.js";
import { type FlatEntries, flatEntriesOn } from "./flat-entries.js";

/** The key and the value of an entry that is not flat after all, to be packed in place of the inputs. */
export type Rest = readonly [key: unknown, value: unknown];

/** A store, as its entries see it. */
export interface EntryOwner {
  readonly root: Ref | Null;
  readonly ownership: Owner;
}

/** What a store does with entries beyond what any map does: it makes flat ones, overwrites them, and finds them quickly. */
export class StoreEntries {
  /** The rank of the entry that `pack` last returned. */
  rank: number = 0;
  /** Its key, if the store is sorted. */
  sortedKey: Part | undefined;
  readonly #entries: Entries;
  readonly #tree: KeyTree;
  readonly #flat: FlatEntries;
  readonly #keyForm: FlatForm;
  readonly #valueForm: FlatForm;

  /** There are none if either type has no flat form. */
  static of(entries: Entries): StoreEntries | undefined {
    const [keyForm, valueForm] = [entries.key.flat, entries.value?.flat];
    return keyForm && valueForm && new StoreEntries(entries, keyForm, valueForm);
  }

  private constructor(entries: Entries, keyForm: FlatForm, valueForm: FlatForm) {
    this.#entries = entries;
    this.#tree = entries.tree;
    this.#flat = entries.key.runtime.once(flatEntriesOn);
    this.#keyForm = keyForm;
    this.#valueForm = valueForm;
  }

  /** The entry or null, for a key that is a string or a number. Undefined if it takes the whole search to tell. */
  find(root: Ref | Null, key: unknown): Ref | Null | undefined {
    const { writer } = this.#flat;
    if (typeof key === "object" || writer.isBusy) return undefined;
    writer.at = 0;
    if (!this.#keyForm.write(key, writer)) return void writer.takeRest();
    const keyBytes = writer.at;
    if (this.#entries.isSorted) return this.#findSorted(root, this.#entries.probeOf(this.#writtenKey(key)), keyBytes);
    const entry = this.#tree.lastOfRank(root, this.#rankOfWritten(key));
    return entry === NULL || this.#hasWrittenKey(entry, keyBytes) ? entry : undefined;
  }

  /** Null if it has overwritten the key's entry. Otherwise a new entry, which the caller must pin, or what to pack instead. */
  pack(key: unknown, value: unknown, owner: EntryOwner): Ref | Null | Rest {
    const flat = this.#flat;
    const { writer } = flat;
    if (writer.isBusy) return [key, value];
    writer.isBusy = true;
    try {
      writer.at = 0;
      // As in a `Map`, the key -0 becomes 0.
      if (!this.#keyForm.write(key === 0 ? 0 : key, writer)) return [writer.takeRest(), value];
      const keyBytes = writer.at;
      const part = this.#entries.isSorted ? this.#writtenKey(key) : undefined;
      const rank = part === undefined ? this.#rankOfWritten(key) : this.#entries.rankOf(part);
      if (!this.#valueForm.write(value, writer)) {
        writer.at = 0;
        return [this.#keyForm.read(writer), writer.takeRest()];
      }
      const present =
        part === undefined ? this.#tree.lastOfRank(owner.root, rank) : this.#tree.guess(owner.root, rank, part);
      if (present !== NULL && this.#hasWrittenKey(present, keyBytes) && flat.overwrite(present, owner.ownership))
        return NULL;
      this.rank = rank;
      this.sortedKey = part;
      return flat.create(owner.ownership);
    } finally {
      writer.isBusy = false;
    }
  }

  #findSorted(root: Ref | Null, probe: Probe, keyBytes: number): Ref | Null {
    const entry = this.#tree.guess(root, probe.rank, probe.key);
    return entry !== NULL && this.#hasWrittenKey(entry, keyBytes) ? entry : this.#tree.find(root, probe);
  }

  #hasWrittenKey(entry: Ref, keyBytes: number): boolean {
    return this.#flat.isFlat(entry) && this.#flat.hasWrittenKey(entry, keyBytes);
  }

  /** The key's hash. Like `#writtenKey`, it leaves the writer at the end of the key. */
  #rankOfWritten(key: unknown): number {
    return this.#keyForm.hashOfWritten?.(key, this.#flat.writer) ?? this.#entries.rankOf(this.#writtenKey(key));
  }

  #writtenKey(key: unknown): Part {
    if (typeof key === "string" && this.#keyForm.compareWith) return key;
    const { writer } = this.#flat;
    writer.at = 0;
    return this.#keyForm.readPart(writer);
  }
}
