import { Cursor } from "./layout.js";

// The brands exist only for the type checker. They are strings, since a user's declaration file could not name a symbol.

/**
 * The address of an object of the type called `Name`, as a signed 32-bit integer.
 *
 * A reference on the shadow stack or in a global stays valid and does not move. Any other reference, one read from a
 * rooted parent too, may be stale after the next allocation.
 */
export type Ref<Name extends string = string> = number & { readonly "catalpa.ref": Name };

export type Null = 0;
/** The reference to nothing. */
export const NULL: Null = 0;

/** A long-lived hold on an object, which may move while it is held. It is a 32-bit integer, and never 0. */
export type Handle<T extends Ref | Null = Ref | Null> = number & { readonly "catalpa.handle": T };

export interface TypeLayout {
  readonly name: string;
  /** How many references the object has. They come first. */
  readonly refs: number;
  /** How many 32-bit words follow them. */
  readonly words: number;
}

/** A type that is defined on one heap, with the three constants that its fast path needs. */
export interface ObjectType extends TypeLayout {
  /** The header of a new object of this type. */
  readonly header: number;
  /** The bytes that one object takes. */
  readonly slotBytes: number;
  /** The index in `Mutator.words` of the {@link Cursor} that it is allocated from. */
  readonly cursor: number;
}

/** The roots of the running code. What is on the stack stays alive and stays where it is. */
export interface ShadowStack {
  /** How many words are on the stack. */
  readonly depth: number;
  /** Pushes a reference and returns its slot. Under conservative scanning, any 32-bit integer will do. */
  push(word: number): number;
  pop(): void;
  get(slot: number): Ref | Null;
  set(slot: number, word: number): void;
  /** Pops words until `depth` are left. */
  unwind(depth: number): void;
  /** Runs `body`, and pops what it pushed whether it returns or throws. */
  frame<T>(body: () => T): T;
}

/** A root that lasts as long as the heap. It is scanned with the stack, so what it holds does not move. */
export interface Global<T extends Ref | Null = Ref | Null> {
  get(): T | Null;
  set(ref: T | Null): void;
}

/** Holds that come and go in any order. A handle costs a collection nothing unless it has changed since the last. */
export interface Handles {
  /** How many handles are held. */
  readonly count: number;
  /** Makes a handle. Like an allocation it may collect, and it protects its own argument. */
  create<T extends Ref | Null>(ref: T): Handle<T>;
  /** The same with no check, for a caller that knows the reference to be good. */
  createUnchecked?<T extends Ref | Null>(ref: T): Handle<T>;
  /** Where the object is now. */
  get<T extends Ref | Null>(handle: Handle<T>): T;
  /** The same with no check, for a caller that knows the handle to be held. */
  getUnchecked?<T extends Ref | Null>(handle: Handle<T>): T;
  /** It may collect, as `create` may. */
  set<T extends Ref | Null>(handle: Handle<T>, ref: T): void;
  /** It never collects. */
  release(handle: Handle): void;
}

/** How a store changes nodes that nobody else can see. It is no barrier for programs, whose objects never change. */
export interface SlotWriter {
  /** False during a pause, whose listeners may not write. */
  readonly isOpen: boolean;
  /** Call it before a write, with nothing unrooted. It may collect, since writes count towards a collection. */
  pace(): void;
  /** Whether the node may be written now. The answer holds until the next allocation. */
  canWrite(node: Ref): boolean;
  /** Says that one of the node's references is being replaced. Either may be null. It never collects. */
  note(node: Ref, replaced: Ref | Null, held: Ref | Null): void;
}

/** All that a program needs of a heap. Code that is written against it runs on any collector, or on none. */
export interface Mutator {
  /** The heap's memory. The header of `ref` is `words[ref >>> 2]`, and its fields follow. */
  readonly words: Int32Array;
  readonly stack: ShadowStack;
  readonly handles: Handles;
  /** Once this is true, nothing else of the heap may be used. */
  readonly disposed: boolean;
  /** Present when every use of a reference is to be checked, as in stress mode. Returns the object's type, or throws. */
  readonly checkRef: ((ref: number, what: string) => ObjectType) | undefined;
  /** Without it, a store copies a path for each write. */
  readonly slotWriter?: SlotWriter;
  defineType(layout: TypeLayout): ObjectType;
  defineGlobal<T extends Ref | Null = Ref | Null>(): Global<T>;
  /** Asks for one ordinary collection. A heap without a collector does nothing. */
  collect(): void;
  /** The slow path. It may collect. When it returns, the type's cursor has room for at least one object. */
  refill(type: ObjectType): void;
}

/** The fast path: takes a slot and writes its header, or returns null when the cursor needs a `refill`. */
export function tryAllocate(words: Int32Array, type: ObjectType): Ref | Null {
  const { cursor, slotBytes } = type;
  const ref = words[cursor + Cursor.Next];
  if (((words[cursor + Cursor.Limit] - ref) | 0) < slotBytes) return NULL;
  words[cursor + Cursor.Next] = (ref + slotBytes) | 0;
  words[ref >>> 2] = type.header;
  return ref as Ref;
}

/**
 * Allocates an object, collecting if need be. Its fields hold garbage, and the caller must write every one of them
 * before anything else allocates or collects. The references that it will write must be rooted during this call.
 */
export function allocate(heap: Mutator, type: ObjectType): Ref {
  const ref = tryAllocate(heap.words, type);
  if (ref !== NULL) return ref;
  heap.refill(type);
  return tryAllocate(heap.words, type) as Ref;
}
