import {
  LayoutError,
  type Mutator,
  NULL,
  type Null,
  type ObjectType,
  type Ref,
  type TypeLayout,
  checkLayout,
} from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { unwrap } from "@catalpa/pages/internal";
import { show } from "../contract/show.js";
import { placeFields } from "../memory/fields.js";
import { type Accessor, makeAccessor } from "./accessors.js";
import { checkedAccessor, checkedConstructor } from "./checks.js";
import { makeConstructor } from "./constructors.js";
import { FIELD_WORDS, type Field, type PlacedField, isReference } from "./fields.js";

type ValueOf<F> = F extends Field<string, infer Value> ? Value : never;

/** A raw record on one heap. Its functions need no `this`: take them out, and keep them in constants. */
export interface BoundRecord<Name extends string, Fields extends readonly Field[]> {
  readonly type: ObjectType;
  /** Allocates a record from its fields, in the order of their declaration. It protects its own arguments. */
  readonly create: (...values: { -readonly [I in keyof Fields]: ValueOf<Fields[I]> }) => Ref<Name>;
  /** An accessor for each field. */
  readonly get: { readonly [F in Fields[number] as F["name"]]: (ref: Ref<Name>) => ValueOf<F> };
  /** Whether a reference is to a record of this type. */
  readonly is: (ref: Ref | Null) => ref is Ref<Name>;
}

/** The declaration of a raw record. It belongs to no heap, so it can be a constant of a module. */
export interface RawRecord<Name extends string, Fields extends readonly Field[]> {
  readonly name: Name;
  /** Defines the record on a heap, the first time, and returns its constructor and accessors. */
  on(heap: Mutator): BoundRecord<Name, Fields>;
}

function checkFields(record: string, fields: readonly Field[]): void {
  const refuse = (problem: string): never => {
    throw new LayoutError(`Record ${show(record)}: ${problem}.`);
  };
  if (!Array.isArray(fields)) refuse(`the fields must be an array, but are ${show(fields)}`);
  const seen = new Set<string>();
  for (const [i, field] of fields.entries()) {
    if (!Object.hasOwn(FIELD_WORDS, field?.kind) || !Array.isArray(field.targets)) {
      refuse(`field ${i} must be made by one of raw.${Object.keys(FIELD_WORDS).join(", raw.")}, but is ${show(field)}`);
    }
    if (typeof field.name !== "string") refuse(`the name of field ${i} must be a string, but is ${show(field.name)}`);
    if (field.targets.some((target) => typeof target !== "string")) {
      refuse(`field ${show(field.name)} must give the records that it refers to by their names`);
    }
    if (seen.has(field.name)) refuse(`there are two fields called ${show(field.name)}`);
    seen.add(field.name);
  }
}

function bind(heap: Mutator, layout: TypeLayout, fields: PlacedField[]): object {
  const { words, checkRef } = heap;
  const view = new DataView(words.buffer);
  const type = heap.defineType(layout);
  const { header } = type;
  const create = makeConstructor(heap, view, type, fields);
  const accessorFor = (field: PlacedField): Accessor => {
    const get = makeAccessor(words, field);
    return checkRef ? checkedAccessor(checkRef, type, field, get) : get;
  };
  return Object.freeze({
    type,
    create: checkRef ? checkedConstructor(checkRef, type, fields, create) : create,
    get: Object.freeze(Object.fromEntries(fields.map((field) => [field.name, accessorFor(field)]))),
    is: checkRef
      ? (ref: Ref | Null): boolean => ref !== NULL && checkRef(ref, "The value whose type is being tested") === type
      : (ref: Ref | Null): boolean => ref !== NULL && (words[ref >>> 2] & Header.TypeMask) === header,
  });
}

/** Declares a record. Its objects get all their fields at birth and have no setters, so they cannot form a cycle. */
export function record<Name extends string, const Fields extends readonly Field[]>(
  name: Name,
  fields: Fields,
): RawRecord<Name, Fields> {
  checkFields(name, fields);
  const { refs, words, offsets } = placeFields(
    fields.map((field) => (isReference(field) ? 0 : FIELD_WORDS[field.kind])),
  );
  const layout = { name, refs, words };
  const placed = fields.map((field, i) => ({ ...field, word: offsets[i] }));
  checkLayout(layout);
  const bound = new WeakMap<Mutator, object>();
  return Object.freeze({
    name,
    on(heap: Mutator): BoundRecord<Name, Fields> {
      heap = unwrap(heap);
      if (!bound.has(heap)) bound.set(heap, bind(heap, layout, placed));
      return bound.get(heap) as BoundRecord<Name, Fields>;
    },
  });
}
