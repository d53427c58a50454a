import { isIntegerIn, show } from "@catalpa/pages/checks";
import type { Core } from "./core.generated.js";
import { LayoutError } from "./errors.js";
import { Cursor, Header, TypeEntry } from "./layout.js";
import type { ObjectType, TypeLayout } from "./mutator.js";
import { MAX_SLOT_BYTES, SLOT_BYTES, sizeClassFor } from "./size-classes.js";

/** The most types that one heap can have. */
export const MAX_TYPES: number = Header.TypeMask >>> Header.TypeShift;
/** The most references and words, together, in one type. */
export const MAX_FIELD_WORDS: number = MAX_SLOT_BYTES / 4 - Header.Words;

/** Throws a {@link LayoutError} that names what is wrong with `layout`, for a heap that has `typeCount` types. */
export function checkLayout(layout: TypeLayout, typeCount: number = 0): void {
  if (typeof layout?.name !== "string" || layout.name === "") {
    throw new LayoutError(`A type's name must be a string that is not empty, but is ${show(layout?.name)}.`);
  }
  for (const part of ["refs", "words"] as const) {
    if (isIntegerIn(layout[part], 0, MAX_FIELD_WORDS)) continue;
    const problem = `must be a whole number from 0 to ${MAX_FIELD_WORDS}, but is ${show(layout[part])}`;
    throw new LayoutError(`Type ${show(layout.name)}: ${part} ${problem}.`);
  }
  const total = layout.refs + layout.words;
  if (total > MAX_FIELD_WORDS) {
    const problem = `refs and words together must be from 0 to ${MAX_FIELD_WORDS}, but are ${total}`;
    throw new LayoutError(`Type ${show(layout.name)}: ${problem}.`);
  }
  if (typeCount === MAX_TYPES) {
    throw new LayoutError(`Type ${show(layout.name)} is one too many: a heap has from 0 to ${MAX_TYPES} types.`);
  }
}

/** The types of one heap: a {@link TypeEntry} for each in linear memory, and its {@link ObjectType} here. */
export class TypeTable {
  /** The words at which the entries and the cursors start. */
  readonly #entries: number;
  readonly #cursors: number;
  readonly #words: Int32Array;
  readonly #types: (ObjectType | undefined)[] = [undefined];

  /** @internal */
  constructor(words: Int32Array, { typeEntries, cursors }: Core) {
    this.#entries = typeEntries >>> 2;
    this.#cursors = cursors >>> 2;
    this.#words = words;
  }

  get count(): number {
    return this.#types.length - 1;
  }

  define(layout: TypeLayout): ObjectType {
    checkLayout(layout, this.count);
    const { name, refs, words } = layout;
    const id = this.#types.length;
    const sizeClass = sizeClassFor((Header.Words + refs + words) * 4);
    const slotBytes = SLOT_BYTES[sizeClass];
    const cursor = this.#cursors + (sizeClass << Cursor.ClassShift) + Cursor.Allocation;
    const type = Object.freeze({ name, refs, words, header: id << Header.TypeShift, slotBytes, cursor });
    this.#words[this.#entries + id] = (slotBytes << TypeEntry.SlotShift) | (sizeClass << TypeEntry.ClassShift) | refs;
    this.#types.push(type);
    return type;
  }

  /** Defines a type while `use` runs, which must define no other and leave no object of it. @internal */
  borrow(layout: TypeLayout, use: (type: ObjectType) => void): void {
    use(this.define(layout));
    this.#types.pop();
  }

  /** The type that a header names, if there is such a type. */
  ofHeader(header: number): ObjectType | undefined {
    return this.#types[(header & Header.TypeMask) >>> Header.TypeShift];
  }

  /** How many references an object with this header has. */
  refsOf(header: number): number {
    return this.#words[this.#entries + ((header & Header.TypeMask) >>> Header.TypeShift)] & TypeEntry.RefsMask;
  }

  /** The number of a type of this heap. Throws for any other type. */
  numberOf(type: ObjectType): number {
    if (this.ofHeader(type.header) === type) return type.header >>> Header.TypeShift;
    throw new LayoutError(`Type ${show(type.name)} belongs to another heap. Define it on this one.`);
  }
}
