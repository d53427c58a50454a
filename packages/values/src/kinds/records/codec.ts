import { InvalidReferenceError, LayoutError, type ObjectType, type Ref } from "@catalpa/alloc";
import {
  type Codec,
  CompositeCodec,
  Fit,
  type FlatForm,
  type Item,
  Packer,
  type Packing,
  type Parts,
  type Runtime,
} from "../../contract/codec.js";
import { Mismatch, mustBe } from "../../contract/errors.js";
import { MARK, OTHER_TYPE_PROBLEM, SPREAD_PROBLEM } from "../../contract/mark.js";
import { isOrdinaryObject, labelOf } from "../../contract/plain.js";
import { show } from "../../contract/show.js";
import { Value, type ViewClass } from "../../contract/value.js";
import { PartlyRead, RecordForm } from "./flat.js";
import { type Shortcut, shortcutFor } from "./shortcut.js";
import { Variant, type VariantDeclaration } from "./variant.js";
import { recordViewClass } from "./view.js";

/** Records and tagged unions. */
export class RecordCodec extends CompositeCodec {
  readonly #declare: () => VariantDeclaration[];
  #variants: readonly Variant[] | undefined;
  /** By variant. */
  #views: readonly ViewClass[] = [];
  #shortcuts: readonly (Shortcut | undefined)[] = [];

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
    return this.#variants ?? this.#bind(this.#declare());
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
    this.#bind(declarations, types);
  }

  fit(input: unknown): Fit {
    const variant = isOrdinaryObject(input) ? this.#variantFor(input) : undefined;
    // A tag is enough, so that an error names the field that is wrong.
    return variant && (this.tagKey !== undefined || variant.hasRightKeys(input as object)) ? Fit.Yes : Fit.No;
  }

  pack(input: unknown): Packer {
    // The input may have been read for another heap, so this takes its own variant with the same number.
    if (input instanceof PartlyRead)
      return new RecordPacker(this.variants[input.variant.tuple.tag], input.source, input.fields);
    if (input instanceof Value) throw new Mismatch(OTHER_TYPE_PROBLEM);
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
    if (!variant.dropsUnknown) variant.checkKeys(input);
    return new RecordPacker(variant, input);
  }

  override packSmall(input: unknown, packing?: Packing): Ref | undefined {
    if (typeof input !== "object" || input === null || Object.getPrototypeOf(input) !== Object.prototype)
      return undefined;
    const variant = this.#variantFor(input as Record<string, unknown>);
    const shortcut = variant && this.#shortcuts[variant.tuple.tag];
    return shortcut && variant.refusesNoKeyOf(input) ? shortcut.pack(input, packing) : undefined;
  }

  override unpackSmall(ref: Ref): object | undefined {
    const { tag } = this.#variantOf(ref).tuple;
    return this.#shortcuts[tag]?.unpack(ref);
  }

  parts(ref: Ref): Parts {
    return this.#variantOf(ref).tuple.parts(ref);
  }

  assemble(tag: number, parts: unknown[]): unknown {
    return this.variants[tag].assemble(parts);
  }

  view(item: Item): unknown {
    const { tag } = this.#variantOf(item as Ref).tuple;
    return new this.#views[tag](this, item as Ref);
  }

  override checkFromGuest(item: Item): void {
    this.#variantOf(item as Ref);
  }

  override describe(): [string, Codec[]] {
    const { name, tagKey, variants } = this;
    const members =
      tagKey === undefined ? variants[0].fieldNames : [tagKey, ...variants.map((one) => [one.name, one.fieldNames])];
    return [`${name} ${JSON.stringify(members)}`, variants.flatMap(({ tuple }) => tuple.codecs)];
  }

  protected override createFlatForm(): FlatForm | undefined {
    return RecordForm.of(this.variants);
  }

  #bind(declarations: readonly VariantDeclaration[], types?: ReadonlyMap<string, ObjectType>): readonly Variant[] {
    const variants = declarations.map((one, tag) => new Variant(this, one, tag, types?.get(one.name)));
    this.#views = variants.map(recordViewClass);
    this.#shortcuts = variants.map(shortcutFor);
    return (this.#variants = variants);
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
  /** The first fields, if they have been read already. */
  readonly #read: readonly unknown[];
  readonly #items: Item[] = [];

  constructor(variant: Variant, source: Record<string, unknown>, read: readonly unknown[] = []) {
    super();
    this.#read = read;
    this.readsParts = read.length > 0;
    this.#variant = variant;
    this.#source = source;
    this.checksInvariant = variant.hasInvariant;
  }

  next(): boolean {
    const field = this.#items.length;
    if (field === this.#variant.fieldNames.length) return false;
    this.codec = this.#variant.tuple.codecs[field];
    this.input = field < this.#read.length ? this.#read[field] : this.#variant.fieldOf(this.#source, field);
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
