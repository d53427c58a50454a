import { LayoutError } from "@catalpa/alloc";
import { OptionError } from "@catalpa/pages";
import { checkChoice, readOptions } from "@catalpa/pages/checks";
import type { Runtime } from "../../contract/codec.js";
import { Declaration, checkType } from "../../contract/declaration.js";
import { isOrdinaryObject } from "../../contract/plain.js";
import { show } from "../../contract/show.js";
import { RecordCodec } from "./codec.js";
import type { Fields, RecordType, RecordValue, UnionType } from "./forms.js";
import { type StandardSchema, isSchema } from "./schema.js";
import type { VariantDeclaration } from "./variant.js";

type Rules = Pick<VariantDeclaration, "invariant" | "dropsUnknown">;

export interface RecordOptions<F extends Fields> {
  /** A function that returns true, or else false or a reason. Or a Standard Schema, as those of Zod, Valibot and ArkType are. */
  readonly invariant?: ((value: RecordValue<F>) => boolean | string) | StandardSchema;
  /** What becomes of an input's fields that the record does not have. Default: `"refuse"`. */
  readonly unknownFields?: "refuse" | "drop";
}

/**
 * Checks the members of a declaration, and returns a function that lists them. A member that is a getter is read and
 * checked only at the first call, since it may name a constant that does not exist yet.
 */
function members<M>(
  owner: string,
  declared: Fields,
  check: (member: unknown, name: string) => void,
): () => [string, M][] {
  if (!isOrdinaryObject(declared))
    throw new LayoutError(`A ${owner} is declared with an object, not ${show(declared)}.`);
  const descriptors = Object.keys(declared).map(
    (name) => [name, Object.getOwnPropertyDescriptor(declared, name) as PropertyDescriptor] as const,
  );
  for (const [name, { get, value }] of descriptors) if (!get) check(value, name);
  let listed: [string, M][] | undefined;
  return () =>
    (listed ??= descriptors.map(([name, { get, value }]) => {
      const member: unknown = get ? get.call(declared) : value;
      check(member, name);
      return [name, member as M];
    }));
}

class RecordDeclaration extends Declaration {
  readonly #fields: () => [string, Declaration][];
  readonly #rules: Rules;

  constructor(fields: Fields, rules: Rules) {
    super(
      "record",
      (runtime) => new RecordCodec(runtime, undefined, () => [RecordDeclaration.variant(this, "", runtime)]),
    );
    this.#fields = members("record", fields, (type, name) => checkType(type, `The field ${show(name)}`));
    this.#rules = rules;
  }

  static variant(record: RecordDeclaration, name: string, runtime: Runtime): VariantDeclaration {
    const fields = record.#fields().map(([field, type]) => [field, runtime.codecFor(type)] as const);
    return { name, fields, ...record.#rules };
  }
}

class UnionDeclaration extends Declaration {
  readonly #names: readonly string[];
  readonly #tag: string;

  constructor(variants: Fields, tag: string) {
    const list = members<RecordDeclaration>("union", variants, (type, name) => {
      if (!(type instanceof RecordDeclaration))
        throw new LayoutError(`The variant ${show(name)} must be a record({…}).`);
    });
    const declare = (runtime: Runtime): VariantDeclaration[] =>
      list().map(([name, type]) => {
        const variant = RecordDeclaration.variant(type, name, runtime);
        if (variant.fields.every(([field]) => field !== tag)) return variant;
        throw new LayoutError(
          `The variant ${show(name)} has a field ${show(tag)}, which is the union's tag. Choose another tag.`,
        );
      });
    super("union", (runtime) => new RecordCodec(runtime, tag, () => declare(runtime)));
    this.#names = Object.keys(variants);
    this.#tag = tag;
    if (this.#names.length === 0) throw new LayoutError("A union must have at least one variant.");
  }

  match(value: Record<string, string>, handlers: Record<string, (value: unknown) => unknown>): unknown {
    const isHandled = (name: string): boolean =>
      typeof handlers[name] === "function" && (Object.hasOwn(handlers, name) || !(name in Object.prototype));
    const unhandled = this.#names.find((name) => !isHandled(name));
    if (unhandled !== undefined) throw new TypeError(`The match has no handler for the variant ${show(unhandled)}.`);
    const name = value?.[this.#tag];
    if (!this.#names.includes(name))
      throw new TypeError(`The value's ${show(this.#tag)} is ${show(name)}, which is no variant of this union.`);
    return handlers[name](value);
  }
}

/**
 * Declares a record. Give a field that refers to the record itself as a getter: `get next() { return optional(Node) }`.
 * The invariant is checked whenever a record is made, by `with` too. It returns true, or else false or a reason.
 */
export function record<F extends Fields>(
  fields: F,
  options?: { readonly invariant?: (value: RecordValue<F>) => boolean | string },
): RecordType<F>;
export function record<F extends Fields>(fields: F, options: RecordOptions<F>): RecordType<F>;
export function record<F extends Fields>(fields: F, options: RecordOptions<F> = {}): RecordType<F> {
  const { invariant, unknownFields = "refuse" } = readOptions(options, ["invariant", "unknownFields"]);
  if (invariant !== undefined && typeof invariant !== "function" && !isSchema(invariant)) {
    throw new OptionError("invariant", `must be a function or a Standard Schema, but is ${show(invariant)}.`);
  }
  const dropsUnknown = checkChoice("unknownFields", unknownFields, ["refuse", "drop"]) === "drop";
  return Object.freeze(new RecordDeclaration(fields, { invariant, dropsUnknown })) as unknown as RecordType<F>;
}

/** Declares a tagged union of records. A value has its variant's name in the field `tag`, which is `"kind"` by default. */
export function union<Variants extends Fields, Key extends string = "kind">(
  variants: Variants,
  options: { readonly tag?: Key } = {},
): UnionType<Variants, Key> {
  const { tag = "kind" } = readOptions(options, ["tag"]);
  if (typeof tag !== "string") throw new OptionError("tag", `must be a string, but is ${show(tag)}.`);
  return Object.freeze(new UnionDeclaration(variants, tag)) as unknown as UnionType<Variants, Key>;
}
