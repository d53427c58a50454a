// The flat form of a record: a union's variant in a byte, and then the fields in the order of their declaration.
//
// Reading and writing the fields is source that is written for the record, so that V8 sees one name and one form at each
// site. A loop does the same where there is no `eval`, or a field has a name that objects inherit.

import type { FlatForm, Part } from "../../contract/codec.js";
import { FlatParts } from "../../contract/flat-value.js";
import { isOrdinaryObject } from "../../contract/plain.js";
import { compile } from "../../memory/eval.js";
import { type FlatReader, type FlatWriter, MAX_FLAT_BYTES } from "../../memory/flat-bytes.js";
import type { Variant } from "./variant.js";

const MAX_VARIANTS = 256;

/** An input of which some fields have been read. It stands for the input when that is packed after all. */
export class PartlyRead {
  constructor(
    readonly variant: Variant,
    readonly source: Record<string, unknown>,
    readonly fields: readonly unknown[],
  ) {}
}

/** Returns how many fields it has written. */
type WriteFields = (input: Record<string, unknown>, to: FlatWriter) => number;
type ReadFields = (from: FlatReader) => Record<string, unknown>;

function generate<T>(variant: Variant, forms: readonly FlatForm[], source: string): T | undefined {
  if (variant.hasInheritedName) return undefined;
  return compile<T>(source, Object.fromEntries(forms.map((form, field) => [`form${field}`, form])));
}

/** Names go into the source only as string literals. */
const literal: (name: string) => string = JSON.stringify;

function writerFor(variant: Variant, forms: readonly FlatForm[]): WriteFields {
  const lines = forms.map(({ source }, i) => {
    const write = source
      ? `if (${source.fits("value")} && at <= ${MAX_FLAT_BYTES - source.size}) { ${source.write("at", "value")}; at += ${source.size}; }
         else return to.stop(value), ${i};`
      : `to.at = at; if (!form${i}.write(value, to)) return ${i}; at = to.at;`;
    return `value = input[${literal(variant.fieldNames[i])}]; ${write}`;
  });
  const source = `return (input, to) => {
    const { view } = to;
    let { at } = to, value;
    ${lines.join("\n")}
    to.at = at;
    return ${forms.length};
  };`;
  return (
    generate(variant, forms, source) ??
    ((input, to): number => {
      let field = 0;
      while (field < forms.length && forms[field].write(variant.fieldOf(input, field), to)) field++;
      return field;
    })
  );
}

/** Reads the wanted fields, and stops after the last of them. */
function readerFor(variant: Variant, forms: readonly FlatForm[], isWanted: readonly boolean[]): ReadFields {
  const { fieldNames, owner } = variant;
  const visited = forms.slice(0, isWanted.lastIndexOf(true) + 1);
  const reads = visited.map(({ source }, i) => {
    if (source) return `${isWanted[i] ? `const v${i} = ${source.read("at")};` : ""} at += ${source.size};`;
    return `from.at = at; ${isWanted[i] ? `const v${i} = form${i}.read` : `form${i}.skip`}(from); at = from.at;`;
  });
  // An absent field is left out, so the object's literal ends at the first that may be.
  const members = owner.tagKey === undefined ? [] : [`${literal(owner.tagKey)}: ${literal(variant.name)}`];
  const additions: string[] = [];
  for (const [i, { mayBeUndefined }] of visited.entries()) {
    if (!isWanted[i]) continue;
    const name = literal(fieldNames[i]);
    if (mayBeUndefined || additions.length > 0) additions.push(`if (v${i} !== undefined) plain[${name}] = v${i};`);
    else members.push(`${name}: v${i}`);
  }
  const source = `return (from) => {
    const { view } = from;
    let { at } = from;
    ${reads.join("\n")}
    from.at = at;
    const plain = { ${members} };
    ${additions.join("\n")}
    return plain;
  };`;
  return (
    generate(variant, forms, source) ??
    ((from) => variant.assemble(visited.map((form, i) => (isWanted[i] ? form.read(from) : form.skip(from)))))
  );
}

interface VariantForm {
  readonly variant: Variant;
  readonly forms: readonly FlatForm[];
  readonly write: WriteFields;
  readonly read: ReadFields;
}

export class RecordForm implements FlatForm {
  readonly #variants: readonly VariantForm[];
  readonly #tagKey: string | undefined;
  readonly #fieldReaders: ((from: FlatReader) => unknown)[] = [];

  /** There is none if a field has none, or an invariant needs a value on the heap to look at. */
  static of(variants: readonly Variant[]): RecordForm | undefined {
    const isFlat = (variant: Variant): boolean =>
      !variant.hasInvariant && variant.tuple.codecs.every(({ flat }) => flat);
    return variants.length <= MAX_VARIANTS && variants.every(isFlat) ? new RecordForm(variants) : undefined;
  }

  private constructor(variants: readonly Variant[]) {
    this.#tagKey = variants[0].owner.tagKey;
    this.#variants = variants.map((variant) => {
      const forms = variant.tuple.codecs.map(({ flat }) => flat as FlatForm);
      const all = forms.map(() => true);
      return { variant, forms, write: writerFor(variant, forms), read: readerFor(variant, forms, all) };
    });
  }

  write(input: unknown, to: FlatWriter): boolean {
    if (!isOrdinaryObject(input)) return to.stop(input);
    const tag = this.#tagKey === undefined ? 0 : this.#tagOf(input[this.#tagKey]);
    if (tag < 0) return to.stop(input);
    const { variant, forms, write } = this.#variants[tag];
    if (!variant.refusesNoKeyOf(input)) return to.stop(input);
    if (this.#tagKey !== undefined) {
      if (!to.hasRoom(1)) return to.stop(new PartlyRead(variant, input, []));
      to.bytes[to.take(1)] = tag;
    }
    const start = to.at;
    const written = write(input, to);
    if (written === forms.length) return true;
    to.at = start;
    const fields = forms.slice(0, written).map((form) => form.read(to));
    return to.stop(new PartlyRead(variant, input, [...fields, to.takeRest()]));
  }

  read(from: FlatReader): unknown {
    return this.#variantAt(from).read(from);
  }

  readPart(from: FlatReader): Part {
    const { variant, forms } = this.#variantAt(from);
    const parts = forms.map((form) => form.readPart(from));
    return new FlatParts(variant.tuple.tag, variant.tuple.codecs, parts);
  }

  skip(from: FlatReader): void {
    for (const form of this.#variantAt(from).forms) form.skip(from);
  }

  /** For a record that is no union. */
  readerOf(isWanted: readonly boolean[]): ReadFields {
    const [{ variant, forms }] = this.#variants;
    return readerFor(variant, forms, isWanted);
  }

  /** The same for one field, which it gives as itself. */
  readerOfField(field: number): (from: FlatReader) => unknown {
    const [{ variant, forms }] = this.#variants;
    const before = forms.slice(0, field);
    const skips = before.map(({ source }, i) => (source ? `from.at += ${source.size};` : `form${i}.skip(from);`));
    const read = forms[field].source?.read("from.at") ?? `form${field}.read(from)`;
    return (this.#fieldReaders[field] ??=
      generate(variant, forms, `return (from) => { const { view } = from; ${skips.join(" ")} return ${read}; };`) ??
      ((from): unknown => (before.forEach((form) => form.skip(from)), forms[field].read(from))));
  }

  #tagOf(name: unknown): number {
    let tag = this.#variants.length - 1;
    while (tag >= 0 && this.#variants[tag].variant.name !== name) tag--;
    return tag;
  }

  #variantAt(from: FlatReader): VariantForm {
    return this.#variants[this.#tagKey === undefined ? 0 : from.bytes[from.take(1)]];
  }
}
