import { InvalidReferenceError, LayoutError, type ObjectType, type Ref } from "@catalpa/alloc";
import { show } from "@catalpa/pages/internal";
import { Mismatch, mustBe } from "../errors.js";
import type { Runtime } from "../lifetimes/runtime.js";
import { MARK, SPREAD_PROBLEM } from "../mark.js";
import { type RecordViewClass, recordViewClass } from "../views/record.js";
import { Value } from "../views/value.js";
import type { Packing } from "../walks/pack.js";
import { type Codec, CompositeCodec, type Item, Packer, type Parts } from "./codec.js";
import { type FlatRecord, flatRecord } from "./flat.js";
import { hasBelowObject, isOrdinaryObject, labelOf, setOwn } from "./plain.js";
import { Tuple } from "./tuple.js";

/** One variant of a union, or a record, which is a union of one variant with no tag. */
export interface VariantDeclaration {
  readonly name: string;
  readonly fields: readonly (readonly [name: string, codec: Codec])[];
  readonly invariant: ((value: never) => unknown) | undefined;
}

/** A variant on one heap. Its number is in its objects' type, and takes no room in them. */
export class Variant {
  readonly name: string;
  readonly fieldNames: readonly string[];
  readonly tuple: Tuple;
  readonly View: RecordViewClass;
  readonly flat: FlatRecord | undefined;
  readonly #invariant: VariantDeclaration["invariant"];
  /** By field: whether every object inherits something of that name, such as `constructor`. */
  readonly #isInherited: readonly boolean[];

  constructor(
    readonly owner: RecordCodec,
    { name, fields, invariant }: VariantDeclaration,
    tag: number,
    adopted?: ObjectType,
  ) {
    this.name = name;
    this.fieldNames = fields.map(([fieldName]) => fieldName);
    this.tuple = new Tuple(
      owner.memory,
      "Record",
      fields.map(([, codec]) => codec),
      tag,
      adopted,
    );
    this.#invariant = invariant;
    this.#isInherited = this.fieldNames.map((fieldName) => fieldName in Object.prototype);
    this.View = recordViewClass(this);
    this.flat = invariant ? undefined : flatRecord(this);
  }

  /** Whether the input has the field, itself or from its class. */
  hasField(input: object, field: number): boolean {
    const name = this.fieldNames[field];
    return this.#isInherited[field] ? hasBelowObject(input, name) : name in input;
  }

  fieldOf(input: Record<string, unknown>, field: number): unknown {
    return this.#isInherited[field] && !this.hasField(input, field) ? undefined : input[this.fieldNames[field]];
  }

  /** A field of the input that would be lost, if it has one. */
  unknownKeyOf(input: object): string | undefined {
    const { fieldNames } = this;
    let position = 0;
    for (const key in input) {
      if (key === fieldNames[position]) position++;
      else if (key !== this.owner.tagKey && !fieldNames.includes(key) && Object.hasOwn(input, key)) return key;
    }
    return undefined;
  }

  get hasInvariant(): boolean {
    return this.#invariant !== undefined;
  }

  /** Throws if the input has a field that would be lost. */
  checkKeys(input: object): void {
    if (MARK in input) throw new Mismatch(SPREAD_PROBLEM);
    const unknown = this.unknownKeyOf(input);
    if (unknown === undefined) return;
    throw new Mismatch(
      `has the unknown field ${show(unknown)}. Its fields are: ${this.fieldNames.map(show).join(", ")}`,
    );
  }

  checkInvariant(ref: Ref): void {
    const invariant = this.#invariant;
    if (!invariant) return;
    const { owner } = this;
    owner.memory.keep(ref);
    const verdict = owner.runtime.scopes.run(() => invariant(owner.view(ref) as never));
    if (verdict === true) return;
    if (typeof verdict === "string") throw new Mismatch(`breaks its invariant: ${verdict}`);
    throw new Mismatch(
      `breaks its invariant${verdict === false ? "" : `, which returned ${show(verdict)} and not true`}`,
    );
  }

  assemble(parts: readonly unknown[]): Record<string, unknown> {
    const { fieldNames, owner } = this;
    const plain = {};
    if (owner.tagKey !== undefined) setOwn(plain, owner.tagKey, this.name);
    for (let i = 0; i < parts.length; i++) if (parts[i] !== undefined) setOwn(plain, fieldNames[i], parts[i]);
    return plain;
  }
}

/** Records and tagged unions. */
export class RecordCodec extends CompositeCodec {
  readonly #declare: () => VariantDeclaration[];
  #variants: readonly Variant[] | undefined;

  /** @param declare Called at the first use, when a type that refers to itself has its codec. */
  constructor(
    runtime: Runtime,
    readonly tagKey: string | undefined,
    declare: () => VariantDeclaration[],
  ) {
    super(runtime, tagKey === undefined ? "record" : "union");
    this.#declare = declare;
  }

  get variants(): readonly Variant[] {
    return (this.#variants ??= this.#declare().map((declaration, tag) => new Variant(this, declaration, tag)));
  }

  /** Uses the given object types for the variants of these names. */
  adopt(types: ReadonlyMap<string, ObjectType>): void {
    if (this.#variants) throw new LayoutError("The type has been used on this heap already, or is given twice.");
    const declarations = this.#declare();
    const list = (names: string[]): string => (names[0] === "" ? "none" : names.map(show).join(", "));
    if (declarations.length !== types.size || declarations.some(({ name }) => !types.has(name))) {
      throw new LayoutError(
        `Its variants are ${list([...types.keys()])}, and not ${list(declarations.map(({ name }) => name))}.`,
      );
    }
    this.#variants = declarations.map(
      (declaration, tag) => new Variant(this, declaration, tag, types.get(declaration.name)),
    );
  }

  pack(input: unknown): Packer {
    if (input instanceof Value) throw new Mismatch("is a value of another type. Convert it with toPlain");
    if (!isOrdinaryObject(input)) throw mustBe("an object", input);
    if (MARK in input) throw new Mismatch(SPREAD_PROBLEM);
    const variant = this.#variantFor(input);
    if (!variant) {
      const names = this.variants.map(({ name }) => show(name)).join(" or ");
      throw new Mismatch(
        `must be ${names}, but is ${show(input[this.tagKey as string])}`,
        labelOf(this.tagKey as string),
      );
    }
    variant.checkKeys(input);
    return new RecordPacker(variant, input);
  }

  override packFlat(input: unknown, packing?: Packing): Ref | undefined {
    if (typeof input !== "object" || input === null || Object.getPrototypeOf(input) !== Object.prototype)
      return undefined;
    const variant = this.#variantFor(input as Record<string, unknown>);
    return variant?.flat && variant.unknownKeyOf(input) === undefined ? variant.flat.pack(input, packing) : undefined;
  }

  override unpackFlat(ref: Ref): object | undefined {
    return this.#variantOf(ref).flat?.unpack(ref);
  }

  parts(ref: Ref): Parts {
    return this.#variantOf(ref).tuple.parts(ref);
  }

  assemble(tag: number, parts: unknown[]): unknown {
    return this.variants[tag].assemble(parts);
  }

  view(item: Item): unknown {
    return new (this.#variantOf(item as Ref).View)(this, item as Ref);
  }

  #variantOf(ref: Ref): Variant {
    const variant = this.variants[this.memory.tagOf(ref)] as Variant | undefined;
    if (variant && this.memory.hasType(ref, variant.tuple.type)) return variant;
    throw new InvalidReferenceError(
      `A ${this.name} is null or of another type. If a guest has made it, name its type among the guest's types.`,
    );
  }

  #variantFor(input: Record<string, unknown>): Variant | undefined {
    if (this.tagKey === undefined) return this.variants[0];
    const name = input[this.tagKey];
    return this.variants.find((variant) => variant.name === name);
  }
}

class RecordPacker extends Packer {
  readonly #variant: Variant;
  readonly #source: Record<string, unknown>;
  readonly #items: Item[] = [];

  constructor(variant: Variant, source: Record<string, unknown>) {
    super();
    this.#variant = variant;
    this.#source = source;
    this.checksInvariant = variant.hasInvariant;
  }

  next(): boolean {
    const field = this.#items.length;
    if (field === this.#variant.fieldNames.length) return false;
    this.codec = this.#variant.tuple.codecs[field];
    this.input = this.#variant.fieldOf(this.#source, field);
    return true;
  }

  accept(item: Item): void {
    this.#items.push(this.codec.keep(item));
  }

  finish(): Ref {
    const ref = this.#variant.tuple.create(this.#items, this.base);
    this.#variant.checkInvariant(ref);
    return ref;
  }

  label(): string {
    const name = this.#variant.fieldNames[this.#items.length];
    return name === undefined ? "" : labelOf(name);
  }
}
