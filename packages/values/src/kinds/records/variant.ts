import type { ObjectType, Ref } from "@catalpa/alloc";
import { type Codec, Fit } from "../../contract/codec.js";
import { Mismatch } from "../../contract/errors.js";
import { MARK, SPREAD_PROBLEM } from "../../contract/mark.js";
import { hasBelowObject, setOwn } from "../../contract/plain.js";
import { show } from "../../contract/show.js";
import { Tuple } from "../../contract/tuple.js";
import { unpack } from "../../walks/fold.js";
import { type StandardSchema, checkSchema, isSchema } from "./schema.js";

/** One variant of a union, or a record, which is a union of one variant with no tag. */
export interface VariantDeclaration {
  readonly name: string;
  readonly fields: readonly (readonly [name: string, codec: Codec])[];
  readonly invariant: ((value: never) => unknown) | StandardSchema | undefined;
  readonly dropsUnknown: boolean;
}

/** A variant on one heap. Its number is in its objects' type, and takes no room in them. */
export class Variant {
  readonly name: string;
  readonly fieldNames: readonly string[];
  readonly tuple: Tuple;
  readonly dropsUnknown: boolean;
  readonly #invariant: VariantDeclaration["invariant"];
  /** By field: whether every object inherits something of that name, such as `constructor`. */
  readonly #isInherited: readonly boolean[];

  constructor(
    readonly owner: Codec & { readonly tagKey: string | undefined },
    { name, fields, invariant, dropsUnknown }: VariantDeclaration,
    tag: number,
    adopted?: ObjectType,
  ) {
    this.name = name;
    this.dropsUnknown = dropsUnknown;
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
  }

  /** Whether the input has the field, itself or from its class. */
  hasField(input: object, field: number): boolean {
    const name = this.fieldNames[field];
    return this.#isInherited[field] ? hasBelowObject(input, name) : name in input;
  }

  fieldOf(input: Record<string, unknown>, field: number): unknown {
    return this.#isInherited[field] && !this.hasField(input, field) ? undefined : input[this.fieldNames[field]];
  }

  /** Whether a whole input has no field that is refused. */
  refusesNoKeyOf(input: object): boolean {
    return this.dropsUnknown ? !(MARK in input) : this.unknownKeyOf(input) === undefined;
  }

  /** Whether the input has every field that it must, and none that is refused. */
  hasRightKeys(input: object): boolean {
    const isThere = (codec: Codec, field: number): boolean =>
      this.hasField(input, field) || codec.fit(undefined) === Fit.Yes;
    return this.refusesNoKeyOf(input) && this.tuple.codecs.every(isThere);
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

  /** Such a name takes more than plain assignment and reading. */
  get hasInheritedName(): boolean {
    return this.#isInherited.includes(true) || (this.owner.tagKey ?? "") in Object.prototype;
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
    if (isSchema(invariant)) {
      const fields = this.tuple.codecs.map((codec, field) => unpack(codec, this.tuple.get(ref, field)));
      return checkSchema(invariant, this.#fill({}, fields));
    }
    const verdict = owner.runtime.scopes.run(() => invariant(owner.view(ref) as never));
    if (verdict === true) return;
    if (typeof verdict === "string") throw new Mismatch(`breaks its invariant: ${verdict}`);
    throw new Mismatch(
      `breaks its invariant${verdict === false ? "" : `, which returned ${show(verdict)} and not true`}`,
    );
  }

  assemble(parts: readonly unknown[]): Record<string, unknown> {
    const plain = {};
    if (this.owner.tagKey !== undefined) setOwn(plain, this.owner.tagKey, this.name);
    return this.#fill(plain, parts);
  }

  #fill(plain: Record<string, unknown>, parts: readonly unknown[]): Record<string, unknown> {
    for (let i = 0; i < parts.length; i++) if (parts[i] !== undefined) setOwn(plain, this.fieldNames[i], parts[i]);
    return plain;
  }
}
