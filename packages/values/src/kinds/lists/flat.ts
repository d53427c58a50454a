import type { Codec, FlatForm, Part } from "../../contract/codec.js";
import { FlatParts } from "../../contract/flat-value.js";
import { isBuiltInArray, isTypedArray } from "../../contract/plain.js";
import type { FlatReader, FlatWriter } from "../../memory/flat-bytes.js";

const MAX_LENGTH = 0xff;

/** A byte for the length, and then the elements. Only an array or a typed array is written: any other iterable may be read but once. */
export class ListForm implements FlatForm {
  readonly #codec: Codec;
  readonly #element: FlatForm;

  constructor(codec: Codec, element: FlatForm) {
    this.#codec = codec;
    this.#element = element;
  }

  write(input: unknown, to: FlatWriter): boolean {
    if (!isBuiltInArray(input) && !isTypedArray(input)) return to.stop(input);
    const { length } = input;
    if (!(length <= MAX_LENGTH) || !to.hasRoom(1)) return to.stop(input);
    const start = to.take(1);
    let count = 0;
    for (; count < length; count++) {
      if (!this.#element.write(input[count], to)) return this.#stop(input, count, start, to);
    }
    to.bytes[start] = count;
    return true;
  }

  read(from: FlatReader): unknown[] {
    const elements = [];
    for (let left = from.bytes[from.take(1)]; left > 0; left--) elements.push(this.#element.read(from));
    return elements;
  }

  readPart(from: FlatReader): Part {
    const parts = Array.from({ length: from.bytes[from.take(1)] }, () => this.#element.readPart(from));
    return new FlatParts(0, [this.#codec], parts);
  }

  skip(from: FlatReader): void {
    for (let left = from.bytes[from.take(1)]; left > 0; left--) this.#element.skip(from);
  }

  /** What has been written is read back, and the element that did not fit is replaced by its rest. */
  #stop(input: ArrayLike<unknown>, written: number, start: number, to: FlatWriter): false {
    to.bytes[(to.at = start)] = written;
    const elements = [...this.read(to), to.takeRest()];
    for (let i = written + 1; i < input.length; i++) elements.push(input[i]);
    return to.stop(elements);
  }
}
