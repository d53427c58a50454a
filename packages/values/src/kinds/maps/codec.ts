import { NULL, type Null, type ObjectType, type Ref } from "@catalpa/alloc";
import { type Codec, CompositeCodec, type Item, type Packer, type Parts } from "../../contract/codec.js";
import { mustBe } from "../../contract/errors.js";
import type { ViewClass } from "../../contract/value.js";
import { fieldsOf } from "../../memory/memory.js";
import { KeyCursor } from "../../trees/key-cursor.js";
import { IterablePacker } from "../../walks/iterable.js";
import { Entries, EntryField } from "./entries.js";

/**
 * A map or a set, by word offset.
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

  create(root: Ref | Null, size: number): Ref {
    const { memory } = this;
    memory.keep(root);
    const map = memory.allocate(this.#type);
    memory.words[fieldsOf(map) + MapField.Root] = root;
    memory.words[fieldsOf(map) + MapField.Size] = size;
    return map;
  }

  rootOf(map: Ref): Ref | Null {
    return this.memory.childOf(map, MapField.Root);
  }

  sizeOf(map: Ref): number {
    return this.memory.words[fieldsOf(map) + MapField.Size];
  }

  pack(input: unknown): Packer {
    return new MapPacker(this, input);
  }

  /** Keys and values in turn. Equal maps have the same order, however they were made. */
  parts(map: Ref): Parts {
    const { tree, tuple } = this.entries;
    const root = this.rootOf(map);
    const cursor = new KeyCursor(tree, root);
    let entry: Ref | Null = NULL;
    let field: number = EntryField.Key;
    const parts = {
      tag: this.sizeOf(map),
      codec: this.entries.key,
      item: 0 as Item,
      next(): boolean {
        if (field === EntryField.Key) entry = cursor.next(root);
        if (entry === NULL) return false;
        parts.codec = tuple.codecs[field];
        parts.item = tuple.get(entry, field);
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

/** On the stack are the root, once there is one, and above it the key that waits for its value. */
class MapPacker extends IterablePacker {
  readonly #owner: MapCodec;
  #size: number = 0;
  #field: EntryField = EntryField.Key;
  #key: Item = 0;

  constructor(owner: MapCodec, source: unknown) {
    super(
      source,
      owner.entries.value ? "a Map or another iterable of [key, value] pairs" : "a Set or another iterable",
    );
    this.#owner = owner;
  }

  next(): boolean {
    const { tuple, value } = this.#owner.entries;
    if (this.#field === EntryField.Key && !this.nextElement()) return false;
    const { element } = this;
    if (value && !(Array.isArray(element) && element.length === 2)) {
      this.#field = -1 as number;
      throw mustBe("a [key, value] pair", element);
    }
    this.codec = tuple.codecs[this.#field];
    this.input = value ? (element as unknown[])[this.#field] : element;
    return true;
  }

  accept(item: Item): void {
    const { entries, memory } = this.#owner;
    this.codec.keep(item);
    if (this.#field === EntryField.Key) this.#key = item;
    if (this.#field === EntryField.Key && entries.value) {
      this.#field = EntryField.Value;
      return;
    }
    const key = entries.key.words === 0 ? memory.stack.get(this.base + Number(this.#size > 0)) : this.#key;
    const root = entries.put(this.#root(), entries.create(key, item));
    this.#size += Number(entries.tree.added);
    memory.stack.unwind(this.base);
    memory.stack.push(root);
    this.#field = EntryField.Key;
  }

  finish(): Ref {
    return this.#owner.create(this.#root(), this.#size);
  }

  label(): string {
    const part = this.#owner.entries.value ? ([".key", ".value"][this.#field] ?? "") : "";
    return `[${this.index}]${part}`;
  }

  #root(): Ref | Null {
    return this.#size === 0 ? NULL : this.#owner.memory.stack.get(this.base);
  }
}
