import { NULL } from "@catalpa/alloc";
import type { Codec, FlatForm, Part } from "../../contract/codec.js";
import { FlatParts } from "../../contract/flat-value.js";
import type { FlatReader, FlatWriter } from "../../memory/flat-bytes.js";

/** A byte that says whether there is a value, and then the value. */
export class OptionalForm implements FlatForm {
  readonly mayBeUndefined: boolean;
  readonly #codec: Codec;
  readonly #inner: FlatForm;
  readonly #absent: undefined | null;

  constructor(codec: Codec, inner: FlatForm, absent: undefined | null) {
    this.mayBeUndefined = absent === undefined || inner.mayBeUndefined === true;
    this.#codec = codec;
    this.#inner = inner;
    this.#absent = absent;
  }

  write(input: unknown, to: FlatWriter): boolean {
    if (!to.hasRoom(1)) return to.stop(input);
    const isAbsent = input === this.#absent;
    to.bytes[to.take(1)] = isAbsent ? 0 : 1;
    return isAbsent || this.#inner.write(input, to);
  }

  read(from: FlatReader): unknown {
    return from.bytes[from.take(1)] === 0 ? this.#absent : this.#inner.read(from);
  }

  readPart(from: FlatReader): Part {
    return from.bytes[from.take(1)] === 0 ? NULL : new FlatParts(1, [this.#codec], [this.#inner.readPart(from)]);
  }

  skip(from: FlatReader): void {
    if (from.bytes[from.take(1)] !== 0) this.#inner.skip(from);
  }
}
