import type { Ref } from "@catalpa/alloc";
import {
  type Codec,
  CompositeCodec,
  Fit,
  type FlatForm,
  type Item,
  Packer,
  type Part,
  type Parts,
  type Runtime,
} from "../../contract/codec.js";
import { Mismatch, mustBe } from "../../contract/errors.js";
import { FlatParts } from "../../contract/flat-value.js";
import { Tuple } from "../../contract/tuple.js";
import type { ViewClass } from "../../contract/value.js";
import type { FlatReader, FlatWriter } from "../../memory/flat-bytes.js";
import { TupleView, tupleViewClass } from "./view.js";

function isArrayLike(input: unknown): input is ArrayLike<unknown> {
  return Array.isArray(input) || input instanceof TupleView;
}

export class TupleCodec extends CompositeCodec {
  readonly #tuple: Tuple;
  readonly #View: ViewClass;

  constructor(runtime: Runtime, elements: readonly Codec[]) {
    super(runtime, "tuple");
    this.#tuple = new Tuple(this.memory, "Tuple", elements);
    this.#View = tupleViewClass(this.#tuple);
  }

  fit(input: unknown): Fit {
    return isArrayLike(input) && input.length === this.#tuple.codecs.length ? Fit.Yes : Fit.No;
  }

  pack(input: unknown): Packer {
    const wanted = this.#tuple.codecs.length;
    if (!isArrayLike(input)) throw mustBe(`an array of length ${wanted}`, input);
    const { length } = input;
    if (length !== wanted) throw new Mismatch(`must have the length ${wanted}, but has ${length}`);
    return new TuplePacker(this.#tuple, input);
  }

  parts(ref: Ref): Parts {
    return this.#tuple.parts(ref);
  }

  assemble(_tag: number, parts: unknown[]): unknown {
    return parts;
  }

  view(item: Item): unknown {
    return new this.#View(this, item as Ref);
  }

  override describe(): [string, readonly Codec[]] {
    return [`tuple of ${this.#tuple.codecs.length}`, this.#tuple.codecs];
  }

  protected override createFlatForm(): FlatForm | undefined {
    const { codecs } = this.#tuple;
    return codecs.every(({ flat }) => flat) ? new TupleForm(codecs) : undefined;
  }
}

class TuplePacker extends Packer {
  readonly #tuple: Tuple;
  readonly #source: ArrayLike<unknown>;
  readonly #items: Item[] = [];

  constructor(tuple: Tuple, source: ArrayLike<unknown>) {
    super();
    this.#tuple = tuple;
    this.#source = source;
  }

  next(): boolean {
    const index = this.#items.length;
    if (index === this.#tuple.codecs.length) return false;
    this.codec = this.#tuple.codecs[index];
    this.input = this.#source[index];
    return true;
  }

  accept(item: Item): void {
    this.#items.push(this.codec.keep(item));
  }

  finish(): Ref {
    return this.#tuple.create(this.#items, this.base);
  }

  label(): string {
    return `[${this.#items.length}]`;
  }
}

/** The elements, one after another. */
class TupleForm implements FlatForm {
  readonly #codecs: readonly Codec[];
  readonly #forms: readonly FlatForm[];

  constructor(codecs: readonly Codec[]) {
    this.#codecs = codecs;
    this.#forms = codecs.map(({ flat }) => flat as FlatForm);
  }

  write(input: unknown, to: FlatWriter): boolean {
    const forms = this.#forms;
    if (!Array.isArray(input) || input.length !== forms.length) return to.stop(input);
    const start = to.at;
    let written = 0;
    while (written < forms.length && forms[written].write(input[written], to)) written++;
    if (written === forms.length) return true;
    to.at = start;
    return to.stop(forms.map((form, i) => (i < written ? form.read(to) : i === written ? to.takeRest() : input[i])));
  }

  read(from: FlatReader): unknown[] {
    return this.#forms.map((form) => form.read(from));
  }

  readPart(from: FlatReader): Part {
    const parts = this.#forms.map((form) => form.readPart(from));
    return new FlatParts(0, this.#codecs, parts);
  }

  skip(from: FlatReader): void {
    for (const form of this.#forms) form.skip(from);
  }
}
