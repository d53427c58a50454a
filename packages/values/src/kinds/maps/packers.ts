import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Item } from "../../contract/codec.js";
import { mustBe } from "../../contract/errors.js";
import type { Owner } from "../../trees/key-tree.js";
import { IterablePacker } from "../../walks/iterable.js";
import { Packed } from "../../walks/pack.js";
import { type Entries, EntryField } from "./entries.js";
import { GatheredEntries } from "./gathered-entries.js";
import type { EntryOwner, Rest, StoreEntries } from "./store-entries.js";

/** Makes the map of a root and a size. */
type Finish = (root: Ref | Null, size: number) => Ref;

/** Where a packer is: at a field of an entry, or at one of these. */
enum Step {
  Pair = -1,
  FlatEntry = 2,
}

/** Reads entries. A key that is a reference waits for its value on top of the stack. */
abstract class EntriesPacker extends IterablePacker {
  #step: EntryField | Step = EntryField.Key;
  #pair: readonly unknown[] = [];
  #key: Item = 0;

  constructor(
    protected readonly entries: Entries,
    source: unknown,
  ) {
    super(source, entries.value ? "a Map or another iterable of [key, value] pairs" : "a Set or another iterable");
  }

  next(): boolean {
    const { tuple, value } = this.entries;
    if (this.#step === EntryField.Key) {
      if (!this.nextElement()) return false;
      this.#step = Step.Pair;
      const pair = value ? this.element : [this.element];
      if (value && !(Array.isArray(pair) && pair.length === 2)) throw mustBe("a [key, value] pair", pair);
      const begun = this.begin(pair as unknown[]);
      if (typeof begun === "number") {
        this.#step = Step.FlatEntry;
        this.input = new Packed(begun);
        return true;
      }
      this.#step = EntryField.Key;
      this.#pair = begun;
    }
    this.codec = tuple.codecs[this.#step];
    this.input = this.#pair[this.#step];
    return true;
  }

  accept(item: Item): void {
    const { entries } = this;
    const { stack } = entries.key.memory;
    const step = this.#step;
    this.#step = step === EntryField.Key && entries.value ? EntryField.Value : EntryField.Key;
    if (step === Step.FlatEntry) return this.add(item as Ref, true);
    if (step === EntryField.Key) this.#key = entries.key.keep(item);
    if (this.#step === EntryField.Value) return;
    const isOnStack = entries.key.words === 0;
    const below = stack.depth - Number(isOnStack);
    const entry = entries.create(isOnStack ? stack.get(below) : this.#key, entries.value?.keep(item));
    stack.unwind(below);
    this.add(entry, false);
  }

  label(): string {
    const part = this.entries.value ? ([".key", ".value"][this.#step] ?? "") : "";
    return `[${this.index}]${part}`;
  }

  /** The whole entry, or else the key and the value to pack. */
  protected abstract begin(pair: readonly unknown[]): Ref | readonly unknown[];
  /** Takes an entry that is not pinned. */
  protected abstract add(entry: Ref, isFlat: boolean): void;
}

/** Puts in one entry after another, which suits the small maps inside values. On the stack is the root, once there is one. */
export class MapPacker extends EntriesPacker {
  readonly #finish: Finish;
  #size: number = 0;

  constructor(entries: Entries, source: unknown, finish: Finish) {
    super(entries, source);
    this.#finish = finish;
  }

  finish(): Ref {
    return this.#finish(this.#root(), this.#size);
  }

  protected begin(pair: readonly unknown[]): readonly unknown[] {
    return pair;
  }

  protected add(entry: Ref): void {
    const { tree } = this.entries;
    const { memory } = tree;
    const root = this.entries.put(this.#root(), memory.keep(entry));
    this.#size += Number(tree.hasResized);
    memory.stack.unwind(this.base);
    memory.keep(root);
  }

  #root(): Ref | Null {
    return this.#size === 0 ? NULL : this.entries.tree.memory.stack.get(this.base);
  }
}

/** As the input of a map, the first entries of a store. */
export class StoreInput {
  constructor(
    readonly source: unknown,
    readonly owner: Owner,
  ) {}
}

/** Gathers flat entries where it can, sorts them, and builds the tree in one go. */
export class StorePacker extends EntriesPacker {
  readonly #finish: Finish;
  readonly #owner: EntryOwner;
  readonly #flat: StoreEntries | undefined;
  readonly #gathered: GatheredEntries;

  constructor(entries: Entries, flat: StoreEntries | undefined, { source, owner }: StoreInput, finish: Finish) {
    super(entries, source);
    this.codec = entries.key;
    this.readsParts = true;
    this.#finish = finish;
    this.#owner = { root: NULL, ownership: owner };
    this.#flat = flat;
    this.#gathered = new GatheredEntries(entries);
  }

  finish(): Ref {
    const sorted = this.#gathered.finish();
    const map = this.#finish(this.entries.tree.build(sorted, this.#owner.ownership), sorted.length);
    this.#gathered.release();
    return map;
  }

  override abandon(): void {
    this.#gathered.release();
    super.abandon();
  }

  protected begin([key, value]: readonly unknown[]): Ref | Rest {
    return (this.#flat?.pack(key, value, this.#owner) as Ref | Rest | undefined) ?? [key, value];
  }

  protected add(entry: Ref, isFlat: boolean): void {
    const { entries } = this;
    const rank = isFlat ? (this.#flat as StoreEntries).rank : entries.rankOf(entries.partOf(entry, EntryField.Key));
    this.#gathered.add(entry, rank);
  }
}
