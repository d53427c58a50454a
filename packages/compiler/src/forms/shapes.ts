// The kinds of object that a program makes. A value's shape fixes its layout, and its header names the shape.

import { type Class, type Constant, type Fn, PRIVATE, type Variable } from "./tree.js";
import { NEVER, type Type, typeOfShapes, widen } from "./types.js";

/** Code whose analysis depends on a slot. */
export interface Reader {
  wake(): void;
}

/** A place through which values flow from some code to other code: a field, a parameter, a result or a variable in memory. */
export class Slot {
  type: Type = NEVER;
  readonly #readers: Set<Reader> = new Set();

  read(reader: Reader): Type {
    this.#readers.add(reader);
    return this.type;
  }

  add(type: Type): void {
    const wider = widen(this.type, type);
    if (wider === this.type) return;
    this.type = wider;
    this.wakeReaders();
  }

  wakeReaders(): void {
    for (const reader of this.#readers) reader.wake();
  }
}

export interface FieldName {
  readonly key: string;
  /** If every object of the shape has this constant here. Objects with another have another shape. */
  readonly tag?: { readonly value: Constant };
  /** Whether `Object.keys` and a spread pass over it. */
  readonly isHidden?: boolean;
}

export function isPublic({ key, isHidden }: FieldName): boolean {
  return !isHidden && !key.startsWith(PRIVATE);
}

export interface Field extends FieldName {
  readonly slot: Slot;
}

/** The field of a closure that tells it from others of its function. It is empty unless the program compares them. */
export const SERIAL: string = "serial";

/**
 * - Objects have one shape if they have the same class, the same keys in the same order, and the same tags.
 * - Arrays have one shape if the same code has made them. A short one that nothing writes to is a tuple, with a field for each index.
 * - A closure has a field for each variable that it captures.
 * - A cell is a variable in a function's frame, and its value is that variable's address.
 */
export class Shape {
  readonly type: Type = typeOfShapes([this]);
  readonly fields: readonly Field[];
  readonly #byKey: ReadonlyMap<string, Field>;
  /** An object's class, or the class that the value is. */
  class: Class | undefined;
  fn: Fn | undefined;
  variable: Variable | undefined;
  /** All the elements of an array. */
  readonly element: Slot = new Slot();
  /** Those of them that may be under a key such as -1. */
  readonly oddValues: Slot = new Slot();
  isTuple: boolean = false;
  /** Whether it is an object whose keys are known only at run time, and so lie in a hash table. */
  isDictionary: boolean = false;
  /** Whether the program asks if two of its objects are the same. */
  isCompared: boolean = false;

  constructor(
    readonly id: number,
    readonly kind: "object" | "array" | "closure" | "class" | "cell",
    fields: readonly FieldName[] = [],
  ) {
    this.fields = fields.map(({ key, tag, isHidden }) => ({ key, tag, isHidden, slot: new Slot() }));
    this.#byKey = new Map(this.fields.map((field) => [field.key, field]));
  }

  field(key: string): Field | undefined {
    return this.#byKey.get(key);
  }

  /** The types of all that its objects hold directly. */
  get parts(): Type[] {
    return [this.element.type, ...this.fields.map(({ slot }) => slot.type)];
  }
}

export function isArray({ kind }: Shape): boolean {
  return kind === "array";
}

export function isObject({ kind }: Shape): boolean {
  return kind === "object";
}

/** Whether it is an object with a field for each key. */
export function isFixed({ kind, isDictionary }: Shape): boolean {
  return kind === "object" && !isDictionary;
}

export function isFunction({ kind }: Shape): boolean {
  return kind === "closure" || kind === "class";
}

/** Finds which shapes can hold one of some others, however deep inside. */
export class Holders {
  readonly #direct: Map<Shape, Shape[]> = new Map();

  constructor(shapes: readonly Shape[]) {
    for (const holder of shapes)
      for (const held of new Set(holder.parts.flatMap((part) => part.shapes)))
        if (!this.#direct.get(held)?.push(holder)) this.#direct.set(held, [holder]);
  }

  /** The shapes themselves are among them. */
  of(shapes: Iterable<Shape>): Set<Shape> {
    const found = new Set(shapes);
    // A set's iterator also visits what is added meanwhile.
    for (const shape of found) for (const holder of this.#direct.get(shape) ?? []) found.add(holder);
    return found;
  }
}
