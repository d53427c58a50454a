import { NULL, type Null, type ObjectType, type Ref } from "@catalpa/alloc";
import { kindOf } from "@catalpa/pages/internal";
import {
  type Codec,
  CompositeCodec,
  Fit,
  type Item,
  type Packer,
  type Part,
  type Parts,
} from "../../contract/codec.js";
import type { ViewClass } from "../../contract/value.js";
import { fieldsOf } from "../../memory/memory.js";
import { KeyCursor } from "../../trees/key-cursor.js";
import { isIterable } from "../../walks/iterable.js";
import { Entries, EntryField } from "./entries.js";
import { MapPacker, StoreInput, StorePacker } from "./packers.js";
import { StoreEntries } from "./store-entries.js";

/**
 * A map or a set, by field.
 *
 * ```
 *  ┌────────┬──────────────┬──────┐
 *  │ header │ root or null │ size │
 *  └────────┴──────────────┴──────┘
 * ```
 */
enum MapField {
  Root = 0,
  Size = 1,
}

export type MapKind = "map" | "sortedMap" | "set";

/** Maps, sorted maps and sets. */
export class MapCodec extends CompositeCodec {
  readonly entries: Entries;
  readonly #type: ObjectType;
  #forStores: StoreEntries | undefined | null = null;

  constructor(
    name: MapKind,
    key: Codec,
    value: Codec | undefined,
    readonly View: ViewClass,
  ) {
    super(key.runtime, name);
    this.entries = new Entries(key, value, name === "sortedMap");
    this.#type = this.memory.define({ name: "Map", refs: 1, words: 1, count: 0, tag: 0 });
  }

  /** It is made at the first use, when a type that refers to a later one has its codec. */
  get forStores(): StoreEntries | undefined {
    return this.#forStores === null ? (this.#forStores = StoreEntries.of(this.entries)) : this.#forStores;
  }

  create(root: Ref | Null, size: number): Ref {
    const { memory } = this;
    memory.keep(root);
    const map = memory.allocate(this.#type);
    memory.words[fieldsOf(map) + MapField.Root] = root;
    memory.words[fieldsOf(map) + MapField.Size] = size;
    return map;
  }

  /** The map with a pinned entry. */
  put(map: Ref, entry: Ref): Ref {
    const size = this.sizeOf(map);
    const root = this.entries.put(this.rootOf(map), entry);
    return this.create(root, size + Number(this.entries.tree.hasResized));
  }

  rootOf(map: Ref): Ref | Null {
    return this.memory.childOf(map, MapField.Root);
  }

  sizeOf(map: Ref): number {
    return this.memory.words[fieldsOf(map) + MapField.Size];
  }

  fit(input: unknown): Fit {
    const isUsual = kindOf(input) === (this.entries.value ? "Map" : "Set") || input instanceof this.View;
    return isUsual ? Fit.Yes : isIterable(input) ? Fit.Perhaps : Fit.No;
  }

  pack(input: unknown): Packer {
    const finish = this.create.bind(this);
    return input instanceof StoreInput
      ? new StorePacker(this.entries, this.forStores, input, finish)
      : new MapPacker(this.entries, input, finish);
  }

  /** Keys and values in turn. Equal maps have the same order, however they were made. */
  parts(map: Ref): Parts {
    const { entries } = this;
    const { tree, tuple } = entries;
    const root = this.rootOf(map);
    const cursor = new KeyCursor(tree, root);
    let entry: Ref | Null = NULL;
    let field: number = EntryField.Key;
    const parts = {
      tag: this.sizeOf(map),
      codec: this.entries.key,
      item: 0 as Part,
      next(): boolean {
        if (field === EntryField.Key) entry = cursor.next(root);
        if (entry === NULL) return false;
        parts.codec = tuple.codecs[field];
        parts.item = entries.partOf(entry, field);
        field = (field + 1) % tuple.codecs.length;
        return true;
      },
    };
    return parts;
  }

  assemble(_size: number, parts: unknown[]): unknown {
    if (!this.entries.value) return new Set(parts);
    const plain = new Map<unknown, unknown>();
    for (let i = 0; i < parts.length; i += 2) plain.set(parts[i], parts[i + 1]);
    return plain;
  }

  override describe(): [string, readonly Codec[]] {
    return [this.name, this.entries.tuple.codecs];
  }

  view(item: Item): unknown {
    return new this.View(this, item as Ref);
  }
}
