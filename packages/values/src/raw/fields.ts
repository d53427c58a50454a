import type { Null, Ref } from "@catalpa/alloc";

/** The 32-bit words that each kind of field takes. */
export const FIELD_WORDS = Object.freeze({ ref: 1, nullable: 1, i32: 1, u32: 1, f32: 1, f64: 2 });

export type FieldKind = keyof typeof FIELD_WORDS;

declare const valueType: unique symbol;

/** A field of a raw record, whose values have the TypeScript type `Value`. */
export interface Field<Name extends string = string, Value extends number = number> {
  readonly name: Name;
  readonly kind: FieldKind;
  /** The names of the records that a reference may point to. None means any. */
  readonly targets: readonly string[];
  readonly [valueType]?: Value;
}

/** A field and where it lies: `word` counts from the object's header. */
export interface PlacedField extends Field {
  readonly word: number;
}

export function isReference(field: Field): boolean {
  return field.kind === "ref" || field.kind === "nullable";
}

type RefTo<Targets extends string[]> = Ref<Targets extends [] ? string : Targets[number]>;

/** A reference to one of the records named in `targets`, or to any object. Names let records refer to each other. */
export function ref<Name extends string, Targets extends string[]>(
  name: Name,
  ...targets: Targets
): Field<Name, RefTo<Targets>> {
  return { name, kind: "ref", targets };
}

/** Like {@link ref}, but may be `NULL`. */
export function nullable<Name extends string, Targets extends string[]>(
  name: Name,
  ...targets: Targets
): Field<Name, RefTo<Targets> | Null> {
  return { name, kind: "nullable", targets };
}

/** A list, a text or a map of `raw.collections`. */
export function list<Name extends string>(name: Name): Field<Name, Ref<"List">> {
  return { name, kind: "ref", targets: [] };
}

export function text<Name extends string>(name: Name): Field<Name, Ref<"Text">> {
  return { name, kind: "ref", targets: [] };
}

export function map<Name extends string>(name: Name): Field<Name, Ref<"Map">> {
  return { name, kind: "ref", targets: [] };
}

export function i32<Name extends string>(name: Name): Field<Name> {
  return { name, kind: "i32", targets: [] };
}

export function u32<Name extends string>(name: Name): Field<Name> {
  return { name, kind: "u32", targets: [] };
}

export function f32<Name extends string>(name: Name): Field<Name> {
  return { name, kind: "f32", targets: [] };
}

export function f64<Name extends string>(name: Name): Field<Name> {
  return { name, kind: "f64", targets: [] };
}
