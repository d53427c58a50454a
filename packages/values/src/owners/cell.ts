import { NULL, type Ref } from "@catalpa/alloc";
import { keepFromProxies, markOriginal, show, unwrap } from "@catalpa/pages/internal";
import { callNow } from "../contract/callbacks.js";
import type { Codec, Runtime } from "../contract/codec.js";
import { MARK, createMark } from "../contract/mark.js";
import { Tuple } from "../contract/tuple.js";
import type { Input, Plain, Type, View } from "../contract/type.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import { unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";
import { admit } from "./growth.js";
import { Hold } from "./hold.js";

/** Keeps one value alive beyond its scope. */
export interface Handle<V> extends Disposable {
  /** The value, in the current scope. */
  get(): V;
  /** Lets the value go. Releasing twice is an error, but `using` may follow a release. */
  release(): void;
}

/** A variable that holds one value of a type. After an error it holds what it held before. */
export interface Cell<T extends Type> extends Handle<View<T>> {
  set(input: Input<T>): void;
  /** Replaces the value with what `change` makes of it. `change` runs in a scope of its own, and may not write to this cell. */
  update(change: (value: View<T>) => Input<T>): void;
  /** A plain copy of the value. It needs no scope. */
  toPlain(): Plain<T>;
}

abstract class Holder {
  readonly [MARK]: unknown = createMark();
  readonly #hold: Hold<Ref>;

  constructor(hold: Hold<Ref>) {
    markOriginal(this);
    this.#hold = hold;
  }

  release(): void {
    unwrap(this).#hold.release();
  }

  [Symbol.dispose](): void {
    if (!unwrap(this).#hold.isReleased) this.release();
  }
}

export class ValueHandle<V> extends Holder implements Handle<V> {
  readonly #hold: Hold<Ref>;
  readonly #codec: Codec;

  static {
    keepFromProxies(this, "Handle");
  }

  constructor(runtime: Runtime, value: V) {
    if (!(value instanceof Value)) {
      throw new TypeError(`Only a value on the heap can be held, not ${show(value)}. Put a plain value in a cell.`);
    }
    admit(runtime, NULL, refOf(value, runtime));
    const hold = new Hold(runtime, "held value", refOf(value));
    super(hold);
    this.#hold = hold;
    this.#codec = codecOf(value);
  }

  get(): V {
    const handle = unwrap(this);
    return handle.#codec.view(handle.#hold.get()) as V;
  }
}

/** @param hold What the new box is to replace, if anything. */
function boxed(box: Tuple, input: unknown, hold?: Hold<Ref>): Ref {
  const [codec] = box.codecs;
  const ref = codec.runtime.operate(() => box.create([codec.keep(pack(codec, input, "value"))]));
  admit(codec.runtime, hold?.get() ?? NULL, ref);
  return ref;
}

export class ValueCell<T extends Type> extends Holder implements Cell<T> {
  readonly #hold: Hold<Ref>;
  readonly #box: Tuple;
  #isUpdating: boolean = false;

  static {
    keepFromProxies(this, "Cell");
  }

  constructor(codec: Codec, initial: Input<T>) {
    const box = new Tuple(codec.memory, "Box", [codec]);
    const hold = new Hold(codec.runtime, "cell", boxed(box, initial));
    super(hold);
    this.#hold = hold;
    this.#box = box;
  }

  get(): View<T> {
    const cell = unwrap(this);
    return cell.#box.view(cell.#hold.get(), 0) as View<T>;
  }

  set(input: Input<T>): void {
    const cell = unwrap(this);
    cell.#checkWritable();
    cell.#hold.set(boxed(cell.#box, input, cell.#hold));
  }

  update(change: (value: View<T>) => Input<T>): void {
    const cell = unwrap(this);
    cell.#checkWritable();
    cell.#isUpdating = true;
    try {
      cell.#hold.runtime.scopes.run(() =>
        cell.#hold.set(boxed(cell.#box, callNow("A cell's update", change, cell.get()), cell.#hold)),
      );
    } finally {
      cell.#isUpdating = false;
    }
  }

  toPlain(): Plain<T> {
    const cell = unwrap(this);
    return unpack(cell.#box.codecs[0], cell.#box.get(cell.#hold.get(), 0)) as Plain<T>;
  }

  #checkWritable(): void {
    this.#hold.check();
    if (!this.#isUpdating) return;
    throw new TypeError(
      "A cell cannot be written during its own update, whose result would replace that write. Return the new value.",
    );
  }
}
