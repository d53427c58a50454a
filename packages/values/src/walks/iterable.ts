import { kindOf } from "@catalpa/pages/internal";
import { Packer } from "../contract/codec.js";
import { mustBe } from "../contract/errors.js";
import { Value, codecOf } from "../contract/value.js";

/** A text is not taken for its characters. */
export function isIterable(input: unknown): input is Iterable<unknown> {
  const isText = input instanceof Value && codecOf(input).describe()[0] === "text";
  return (
    typeof input === "object" && typeof (input as Iterable<unknown> | null)?.[Symbol.iterator] === "function" && !isText
  );
}

/** Builds a collection from the elements of an iterable. */
export abstract class IterablePacker extends Packer {
  /** The index of the present element. */
  protected index: number = -1;
  protected element: unknown = undefined;
  #iterator: Iterator<unknown> | undefined;

  constructor(source: unknown, expected: string) {
    super();
    if (!isIterable(source)) throw mustBe(expected, source);
    this.isVolatile = !(Array.isArray(source) || kindOf(source) === "Map" || kindOf(source) === "Set");
    this.#iterator = source[Symbol.iterator]();
  }

  protected nextElement(): boolean {
    const iterator = this.#iterator as Iterator<unknown>;
    // An iterator that throws or ends is not told to return.
    this.#iterator = undefined;
    const step = iterator.next();
    if (typeof step !== "object" || step === null || "then" in step) throw mustBe("from a synchronous iterator", step);
    if (step.done) return false;
    this.#iterator = iterator;
    this.element = step.value;
    this.index++;
    return true;
  }

  override abandon(): void {
    this.#iterator?.return?.();
  }
}
