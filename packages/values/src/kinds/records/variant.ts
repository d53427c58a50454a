import type { ObjectType, Ref } from "@catalpa/alloc";
import { show } from "@catalpa/pages/internal";
import type { Codec } from "../../contract/codec.js";
import { Mismatch } from "../../contract/errors.js";
import { MARK, SPREAD_PROBLEM } from "../../contract/mark.js";
import { hasBelowObject, setOwn } from "../../contract/plain.js";
import { Tuple } from "../../contract/tuple.js";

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
  readonly #invariant: VariantDeclaration["invariant"];
  /** By field: whether every object inherits something of that name, such as `constructor`. */
  readonly #isInherited: readonly boolean[];

  constructor(
    readonly owner: Codec & { readonly tagKey: string | undefined },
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
