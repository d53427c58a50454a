import { type Handle, InvalidReferenceError, type Null, type Ref } from "@catalpa/alloc";
import type { FlatReader, FlatWriter } from "../memory/flat-bytes.js";
import type { Memory } from "../memory/memory.js";
import type { Leaves } from "../trees/rrb-nodes.js";
import type { CollectorHooks } from "./collector-hooks.js";
import type { ScopeHost, ScopeStack } from "./scope-stack.js";

/**
 * A value on its way into or out of a field: a scalar as itself, and anything else as a reference. A text that is only
 * being looked up, or that lies in a flat entry, is a string.
 */
export type Item = number | boolean | bigint | string;

/** A value with parts that lies in a flat entry, and has no object of its own. */
export interface FlatValue {
  /** The plain value, where that is at hand. */
  readonly plain?: unknown;
  parts(): Parts;
}

/** A value as the walks that only read see it. */
export type Part = Item | FlatValue;

/** How a type's small values are written as plain bytes, inside a store's entry. Each method steps past one value. */
export interface FlatForm {
  /** Reads each part of the input once. For one that is too large, wrong or unusual it returns `to.stop(…)`. */
  write(input: unknown, to: FlatWriter): boolean;
  /** The plain value. */
  read(from: FlatReader): unknown;
  readPart(from: FlatReader): Part;
  skip(from: FlatReader): void;
  /** A quicker way to the hash that the walks give, for an input that has just been written. */
  hashOfWritten?(input: unknown, to: FlatWriter): number | undefined;
  /** Orders a string before or after a text, by one more than the units that they share. It need not step past it. */
  compareWith?(text: string, from: FlatReader): number;
  /** For a value of a fixed size, which a record's generated code then handles itself. */
  readonly source?: FlatSource;
  readonly mayBeUndefined?: boolean;
}

/** Expressions that do the work of a form. They see a `DataView` as `view`, and are given the source of their operands. */
export interface FlatSource {
  readonly size: number;
  fits(input: string): string;
  write(at: string, input: string): string;
  read(at: string): string;
}

/** One way to read the values of a type, in whichever form they are. */
export interface ValueReader {
  ofItem(item: Item): unknown;
  /** Undefined where the type has no flat form. */
  readonly ofFlat: ((from: FlatReader) => unknown) | undefined;
}

/** How well the outside of an input fits a type. `either` takes the type that fits best. */
export enum Fit {
  No,
  /** It is taken, but is not the type's usual input. */
  Perhaps,
  Yes,
  /** It is a view of the very type. */
  Same,
}

/** How the elements of a list lie in its leaves. */
export interface ListLeaves extends Leaves {
  /** An element that has no object of its own is a {@link FlatValue}, though it passes for an item. */
  get(leaf: Ref, index: number): Item;
  /** A leaf of scalars, or of pinned references. */
  of(items: readonly Item[]): Ref;
}

/** What a codec needs of its heap. */
export interface Runtime extends ScopeHost {
  readonly memory: Memory;
  readonly scopes: ScopeStack;
  /** Present where the heap is another thread's. Whatever can read reaches the runtime, and so the lease. */
  readonly reader: Reader | undefined;
  readonly hooks: CollectorHooks | undefined;
  readonly isDisposed: boolean;
  /** How many of the user's iterators have been started, which cannot be read a second time. */
  iteratorsRead: number;
  codecFor(type: unknown): Codec;
  /** The object of a handle that is known to be held. */
  get<T extends Ref | Null>(handle: Handle<T>): T;
  /** What `create` made when it was first given to this heap. */
  once<T>(create: (runtime: Runtime) => T): T;
  /** Runs an operation that pins objects, and unpins them however it ends. */
  operate<T>(operation: () => T): T;
  unpack(codec: Codec, item: Item): unknown;
  /** Like a reader's `copy`, for a heap that has no room for a key. Undefined if the heap knows of no other. */
  copyElsewhere(codec: Codec, input: unknown, name: string): Part | undefined;
}

/** A reader may not write to the heap that it reads, so it puts its inputs on another. */
export interface Reader {
  /** A checked copy of an input on V8's heap, which the walks can read. */
  copy(codec: Codec, input: unknown, name: string): Part;
  /** A view of a copy of a plain value, in the current scope. It can only be read, like any other of this reader. */
  viewOf(codec: Codec, plain: unknown): unknown;
}

/** What a codec may ask of the walk that packs an input. */
export interface Packing {
  /** Whether it has met a part twice, and so needs to know of each that runs the user's code. */
  readonly isWatching: boolean;
  /** What `create` made for `key` earlier in this walk, or else what it makes now. */
  shared(key: string, create: () => Ref): Ref;
  /** Packs a long field of a record that has no frame. */
  longField(codec: LeafCodec, input: unknown, record: object): Item;
}

/** Builds one composite value from an input, a part at a time. What it has so far is on the shadow stack from `base`. */
export abstract class Packer {
  /** The part that `next` has moved to. */
  codec!: Codec;
  input: unknown = undefined;
  base: number = 0;
  /** Whether `next` runs an iterator of the user's, and `finish` an invariant. */
  isVolatile: boolean = false;
  checksInvariant: boolean = false;
  /** Whether `next` reads whole parts, with whatever getters they have. */
  readsParts: boolean = false;
  /**
   * For a packer that packs some parts itself. `work` is how many it has packed, and `pinned` is how many words its last `next` pushed
   * on the shadow stack.
   */
  work: number = 0;
  pinned: number = 0;

  abstract next(): boolean;
  /** Takes the packed part. It must pin a reference before it allocates. */
  abstract accept(item: Item): void;
  abstract finish(): Ref;
  /** How the present part adds to the path in an error. */
  abstract label(): string;
  /** Called in place of `finish` after an error. */
  abandon?(): void;
}

/** The parts of one composite value on the heap, in order. Nothing may allocate while it is in use. */
export interface Parts {
  /** Values with different tags differ, and the tag orders them. */
  readonly tag: number;
  /** The part that `next` has moved to. */
  readonly codec: Codec;
  readonly item: Part;
  next(): boolean;
}

/**
 * A cache of the codecs that are built from others, with one level for each part. Its keys are weak, so an entry lives only as long as
 * all its parts.
 */
interface Derived {
  readonly named: Map<string, Codec>;
  readonly further: WeakMap<Codec, Derived>;
}

/** A type on one heap: how its values are laid out, built and read. Two values have the same type if they share one. */
abstract class BaseCodec {
  readonly memory: Memory;
  /** A type that gives this codec, by which its like is found on another heap. */
  declaration: unknown;
  /** For a type whose lists have leaves of their own. */
  readonly listLeaves?: ListLeaves;
  /** Whether making its plain value runs the user's code, which may allocate. */
  readonly runsUserCode: boolean = false;
  readonly #derived: Derived = { named: new Map(), further: new WeakMap() };
  #flat: FlatForm | undefined;
  #isFlatKnown: boolean = false;
  #hasUserCode: boolean | undefined;
  #mayPackDifferently: boolean | undefined;

  /** @param words The words that a value takes in a field, or 0 if it is one reference. */
  constructor(
    readonly runtime: Runtime,
    readonly name: string,
    readonly words: number = 0,
  ) {
    this.memory = runtime.memory;
  }

  /** The flat form, if the type has one. One that refers to itself has none, since it asks while its own is being made. */
  get flat(): FlatForm | undefined {
    if (this.#isFlatKnown) return this.#flat;
    this.#isFlatKnown = true;
    return (this.#flat = this.createFlatForm?.());
  }

  /** Whether this type, or any that it is made of, runs the user's code. */
  get hasUserCode(): boolean {
    return (this.#hasUserCode ??= this.#allParts().some(({ runsUserCode }) => runsUserCode));
  }

  /** Whether a value that is read and then packed again may differ: a `custom` type encodes anew, and an `either` chooses anew. */
  get mayPackDifferently(): boolean {
    return (this.#mayPackDifferently ??= this.hasUserCode || this.#allParts().some(({ name }) => name === "either"));
  }

  /** This type, and all that it is made of. */
  #allParts(): BaseCodec[] {
    const all = new Set<BaseCodec>([this]);
    for (const codec of all) for (const part of codec.describe()[1]) all.add(part);
    return [...all];
  }

  protected createFlatForm?(): FlatForm | undefined;

  /** The one codec of a name that is built on this one and some others, so that `list(i32)` is the same type wherever it is written. */
  derive<C extends Codec>(name: string, create: () => C, others: readonly Codec[] = []): C {
    let derived = this.#derived;
    for (const other of others) {
      if (!derived.further.has(other)) derived.further.set(other, { named: new Map(), further: new WeakMap() });
      derived = derived.further.get(other) as Derived;
    }
    if (!derived.named.has(name)) derived.named.set(name, create());
    return derived.named.get(name) as C;
  }

  read(word: number): Item {
    return this.memory.words[word];
  }

  write(word: number, item: Item): void {
    this.memory.words[word] = (item as number) | 0;
  }

  /** Pins an item, if it is a reference. */
  keep(item: Item): Item {
    if (this.words === 0) this.memory.stack.push(item as Ref);
    return item;
  }

  /** What tells this type from others on any heap, and the types of its parts. */
  describe(): [label: string, parts: readonly Codec[]] {
    return [this.name, []];
  }

  /** The same type on another heap. */
  twinOn(runtime: Runtime): Codec {
    return runtime.codecFor(this.declaration);
  }

  /** The item for a parameter or a result of compiled code, which has only signed integers and whole words. */
  fromGuest(value: unknown): Item {
    return value as Item;
  }

  /** Throws if compiled code has given a reference that cannot be a value of this type. */
  checkFromGuest(item: Item): void {
    if (this.words > 0 || (item !== 0 && ((item as number) & 1) === 0 && this.memory.isDefinedHere(item as Ref)))
      return;
    const given = item === 0 ? "null" : (item as number) & 1 ? "a small integer" : "an object of its own";
    throw new InvalidReferenceError(
      `Compiled code has given ${given} in the place of a ${this.name}, which only the host can make.`,
    );
  }

  /** It looks only at the outside, and reads no part that it need not. */
  abstract fit(input: unknown): Fit;

  /** The value as a scope sees it. It may collect. */
  abstract view(item: Item): unknown;
}

/** A type whose values have no parts. Its methods throw a `Mismatch` for a wrong input. */
export abstract class LeafCodec extends BaseCodec {
  readonly isLeaf = true;

  abstract pack(input: unknown): Item;
  /** Like `pack`, but allocates nothing: the result serves only for `hash`, `rank` and `compare`. */
  abstract probe(input: unknown): Item;
  abstract unpack(item: Item): unknown;
  abstract hash(item: Item): number;
  abstract compare(a: Item, b: Item): number;
  /** A signed word that never falls as values rise. */
  abstract rank(item: Item): number;
  /** The work of reading the value, where reading a scalar is 1. */
  abstract weigh(item: Item): number;
}

/** A type whose values have parts. The walks do the descending, so no codec calls another on a part. */
export abstract class CompositeCodec extends BaseCodec {
  readonly isLeaf = false;

  /** Throws a `Mismatch` for a wrong input. It must leave the shadow stack as it is. */
  abstract pack(input: unknown, packing: Packing): Item | Packer;
  abstract parts(ref: Ref): Parts;
  /** The plain value, given its tag and its plain parts. */
  abstract assemble(tag: number, parts: unknown[]): unknown;
  /** Shortcuts for small values. They give undefined for the rest. */
  packSmall?(input: unknown, packing?: Packing): Ref | undefined;
  unpackSmall?(ref: Ref): unknown;
}

export type Codec = LeafCodec | CompositeCodec;
