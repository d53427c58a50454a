import {
  LayoutError,
  MAX_TYPES,
  type Mutator,
  type Null,
  type ObjectType,
  type Ref,
  type ShadowStack,
  allocate,
  tryAllocate,
  type SlotWriter,
} from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { show } from "@catalpa/pages/checks";
import { kindOf } from "@catalpa/pages/internal";
import { Identity, Moves } from "./moves.js";

/** What an object's type says about it besides its layout, so that the object need not. */
export interface Shape {
  readonly name: string;
  readonly refs: number;
  readonly words: number;
  /** How many elements or children it has. */
  readonly count: number;
  /** Which variant it is, or which level of a tree. */
  readonly tag: number;
  /** One more small number, for a kind of object that needs it. */
  readonly note?: number;
  /** Whether it lies so deep in a map that not even raw code gets a reference to it. */
  readonly isHidden?: boolean;
}

/** The shapes, by type number. An entry is written once, before its type has any object. */
export type ShapeTables = Readonly<Record<"counts" | "leafCounts" | "tags" | "notes", Uint16Array>>;

/** Allocates a node with room for `count` elements. The caller writes all its fields before the next allocation. */
export type NodeAllocator = (count: number) => Ref;

/**
 * A heap, as the collections use it.
 *
 * They all follow one rule: a reference that is needed after an allocation is pinned with `keep`, or is read again from
 * a pinned parent. A function pins its own arguments, and returns a reference that its caller must pin. The operation
 * that the user called unwinds the stack at its end.
 */
export class Memory {
  readonly words: Int32Array;
  readonly view: DataView;
  readonly stack: ShadowStack;
  readonly slotWriter: SlotWriter | undefined;
  readonly moves: Moves;
  readonly #heap: Mutator;
  /** Whether every object stays where it is until `moves.count` changes. */
  readonly knowsMoves: boolean;
  readonly #types: Map<string, ObjectType> = new Map();
  /** The types that were defined here, by number. */
  readonly #byNumber: ObjectType[] = [];
  readonly shapes: ShapeTables;
  readonly #counts: Uint16Array;
  readonly #leafCounts: Uint16Array;
  readonly #tags: Uint16Array;
  readonly #isForeign: boolean;
  /** A load that is only to fill the cache is stored here, so that it is not optimized away. */
  readonly sink: Int32Array = new Int32Array(1);

  /** @param foreign The shapes of another thread's heap, which is only read. */
  constructor(heap: Mutator, moves?: Moves, foreign?: ShapeTables) {
    const Buffer = (kindOf(heap.words.buffer) === "SharedArrayBuffer" && globalThis.SharedArrayBuffer) || ArrayBuffer;
    const table = (): Uint16Array => new Uint16Array(new Buffer((MAX_TYPES + 1) * Uint16Array.BYTES_PER_ELEMENT));
    this.shapes = foreign ?? { counts: table(), leafCounts: table(), tags: table(), notes: table() };
    ({ counts: this.#counts, leafCounts: this.#leafCounts, tags: this.#tags } = this.shapes);
    this.#isForeign = foreign !== undefined;
    this.#heap = heap;
    this.moves = moves ?? new Moves();
    this.knowsMoves = moves !== undefined || this.#isForeign;
    this.words = heap.words;
    this.view = new DataView(heap.words.buffer);
    this.stack = heap.stack;
    this.slotWriter = heap.slotWriter;
  }

  /** The heap's type for a shape. Equal shapes share one, so declaring many value types does not use them up. */
  define({ name, refs, words, count, tag, note = 0, isHidden }: Shape): ObjectType {
    const key = `${refs} ${words} ${count} ${tag} ${name}`;
    let type = this.#types.get(key);
    if (type) return type;
    type = this.#heap.defineType({ name, refs, words });
    if (this.#isForeign) return type;
    this.#counts[type.header >>> Header.TypeShift] = count;
    this.#tags[type.header >>> Header.TypeShift] = tag;
    this.shapes.notes[type.header >>> Header.TypeShift] = note;
    if (tag === 0) this.#leafCounts[type.header >>> Header.TypeShift] = count;
    this.moves.add(type, isHidden ? Identity.Nobody : Identity.RawCollections);
    this.#types.set(key, type);
    this.#byNumber[type.header >>> Header.TypeShift] = type;
    return type;
  }

  /** Gives a shape a type that someone else has defined. Throws if the layouts differ. */
  adopt({ refs, words, tag }: Shape, type: ObjectType): ObjectType {
    if (type.refs !== refs || type.words !== words) {
      const layouts = `${type.refs} references and ${type.words} words, but its fields take ${refs} and ${words}, at one word or two for each scalar`;
      throw new LayoutError(`${show(type.name)} has ${layouts}.`);
    }
    this.#tags[type.header >>> Header.TypeShift] = tag;
    return type;
  }

  /** Nodes that differ only in their count. Each count gets its type when it is first asked for. */
  nodes(name: string, tag: number, layout: (count: number) => [refs: number, words: number]): NodeAllocator {
    const types: ObjectType[] = [];
    const defineFor = (count: number): ObjectType => {
      const [refs, words] = layout(count);
      return (types[count] = this.define({ name: `${name}(${count})`, refs, words, count, tag }));
    };
    return (count: number): Ref => this.allocate(types[count] ?? defineFor(count));
  }

  allocate(type: ObjectType): Ref {
    return (tryAllocate(this.words, type) || allocate(this.#heap, type)) as Ref;
  }

  /** The type of an object, or undefined if that was not defined here. */
  typeOf(ref: Ref): ObjectType | undefined {
    return this.#byNumber[(this.words[ref >>> 2] & Header.TypeMask) >>> Header.TypeShift];
  }

  countOf(ref: Ref): number {
    return this.#counts[(this.words[ref >>> 2] & Header.TypeMask) >>> Header.TypeShift];
  }

  tagOf(ref: Ref): number {
    return this.#tags[(this.words[ref >>> 2] & Header.TypeMask) >>> Header.TypeShift];
  }

  noteOf(ref: Ref): number {
    return this.shapes.notes[(this.words[ref >>> 2] & Header.TypeMask) >>> Header.TypeShift];
  }

  /** The count of an object whose tag is 0, and else 0. One load tells a short list's length from a tree. */
  leafCountOf(ref: Ref): number {
    return this.#leafCounts[(this.words[ref >>> 2] & Header.TypeMask) >>> Header.TypeShift];
  }

  /** A reader does not know the owner's numbers. It has compared its types with the owner's instead. */
  hasType(ref: Ref, type: ObjectType): boolean {
    return (this.words[ref >>> 2] & Header.TypeMask) === type.header || this.#isForeign;
  }

  /** Whether more than one parent or root may refer to it. Only an old object's count says that they do not. */
  isShared(ref: Ref): boolean {
    return (this.words[ref >>> 2] & ~Header.TypeMask) !== (Header.Old | Header.CountOne);
  }

  isDefinedHere(ref: Ref): boolean {
    return this.typeOf(ref) !== undefined;
  }

  /** Starts to bring an object into the cache. */
  prefetch(ref: Ref | Null): void {
    this.sink[0] = this.words[ref >>> 2];
  }

  childOf(ref: Ref, index: number): Ref {
    return this.words[fieldsOf(ref) + index] as Ref;
  }

  /** Pins an object until the stack is unwound. */
  keep<T extends Ref | Null>(ref: T): T {
    this.stack.push(ref);
    return ref;
  }

  /** For a few words a loop is faster than `copyWithin`. */
  copy(to: number, from: number, count: number): void {
    const { words } = this;
    for (let i = 0; i < count; i++) words[(to + i) | 0] = words[(from + i) | 0];
  }
}

/** The index in `words` of an object's first field. */
export function fieldsOf(ref: Ref): number {
  return (ref >>> 2) + Header.Words;
}
