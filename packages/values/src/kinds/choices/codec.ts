import type { Ref } from "@catalpa/alloc";
import {
  type Codec,
  CompositeCodec,
  Fit,
  type FlatForm,
  type Item,
  type Packer,
  type Part,
  type Parts,
  type Runtime,
} from "../../contract/codec.js";
import { Mismatch, mustBe } from "../../contract/errors.js";
import { FlatParts } from "../../contract/flat-value.js";
import { OnePartPacker } from "../../contract/one-part.js";
import { show } from "../../contract/show.js";
import { Tuple } from "../../contract/tuple.js";
import { fitOf } from "../../contract/value.js";
import type { FlatReader, FlatWriter } from "../../memory/flat-bytes.js";

const MAX_FLAT_CHOICES = 256;
const NONE = -1;
const AMBIGUOUS = -2;

/** What is left of an input whose choice has been made. It stands for the input when that is packed after all. */
export class Chosen {
  constructor(
    readonly number: number,
    readonly rest: unknown,
  ) {}
}

/** `either`. A value is a box whose type says which choice it is of. */
export class ChoiceCodec extends CompositeCodec {
  readonly #boxes: readonly Tuple[];

  constructor(
    runtime: Runtime,
    readonly choices: readonly Codec[],
  ) {
    super(runtime, "either");
    this.#boxes = choices.map((choice, number) => new Tuple(this.memory, "Choice", [choice], number));
  }

  /** The number of the one choice that fits best. */
  choose(input: unknown): number {
    let [chosen, best] = [NONE, Fit.No];
    for (let number = 0; number < this.choices.length; number++) {
      const fit = fitOf(this.choices[number], input);
      if (fit > best) [chosen, best] = [number, fit];
      else if (fit === best && fit > Fit.No) chosen = AMBIGUOUS;
    }
    return chosen;
  }

  fit(input: unknown): Fit {
    return Math.max(...this.choices.map((choice) => fitOf(choice, input)));
  }

  pack(input: unknown): Packer {
    const { number, rest } = input instanceof Chosen ? input : new Chosen(this.choose(input), input);
    if (number >= 0) return new OnePartPacker(this.choices[number], rest, this.#boxes[number]);
    const names = this.choices.map((choice) => choice.describe()[0]);
    if (number === NONE) throw mustBe(`one of: ${names.join("; ")}`, input);
    const best = this.fit(input);
    const fitting = names.filter((_, i) => fitOf(this.choices[i], input) === best);
    throw new Mismatch(`is ambiguous: ${show(input)} could be any of: ${fitting.join("; ")}. Use a union with a tag`);
  }

  parts(ref: Ref): Parts {
    return this.#boxes[this.memory.tagOf(ref)].parts(ref);
  }

  assemble(_number: number, parts: unknown[]): unknown {
    return parts[0];
  }

  view(item: Item): unknown {
    return this.#boxes[this.memory.tagOf(item as Ref)].view(item as Ref, 0);
  }

  override describe(): [string, readonly Codec[]] {
    return [`either of ${this.choices.length}`, this.choices];
  }

  protected override createFlatForm(): FlatForm | undefined {
    const isFlat = this.choices.length <= MAX_FLAT_CHOICES && this.choices.every(({ flat }) => flat);
    return isFlat ? new ChoiceForm(this) : undefined;
  }
}

/** A byte for the choice, and then the value. */
class ChoiceForm implements FlatForm {
  readonly mayBeUndefined: boolean;
  readonly #codec: ChoiceCodec;
  readonly #forms: readonly FlatForm[];

  constructor(codec: ChoiceCodec) {
    this.#codec = codec;
    this.#forms = codec.choices.map(({ flat }) => flat as FlatForm);
    this.mayBeUndefined = this.#forms.some((form) => form.mayBeUndefined);
  }

  write(input: unknown, to: FlatWriter): boolean {
    const isChosen = input instanceof Chosen;
    const number = !to.hasRoom(1) ? NONE : isChosen ? input.number : this.#codec.choose(input);
    if (number < 0) return to.stop(input);
    to.bytes[to.take(1)] = number;
    return this.#forms[number].write(isChosen ? input.rest : input, to) || to.stop(new Chosen(number, to.takeRest()));
  }

  read(from: FlatReader): unknown {
    const number = from.bytes[from.take(1)];
    const plain = this.#forms[number].read(from);
    return from.keepsChoices ? new Chosen(number, plain) : plain;
  }

  readPart(from: FlatReader): Part {
    const number = from.bytes[from.take(1)];
    return new FlatParts(number, [this.#codec.choices[number]], [this.#forms[number].readPart(from)]);
  }

  skip(from: FlatReader): void {
    this.#forms[from.bytes[from.take(1)]].skip(from);
  }
}
