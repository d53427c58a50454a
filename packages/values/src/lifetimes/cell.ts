import type { Ref } from "@catalpa/alloc";
import { show } from "@catalpa/pages/internal";
import type { Codec } from "../codecs/codec.js";
import { Tuple } from "../codecs/tuple.js";
import { MARK, createMark } from "../mark.js";
import type { Input, Plain, Type, View } from "../types/type.js";
import { Value, codecOf, refOf } from "../views/value.js";
import { unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";
import { callNow } from "./callbacks.js";
import { Hold } from "./hold.js";
import type { Runtime } from "./runtime.js";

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
  /** Replaces the value with what `change` makes of it. `change` runs in a scope of its own. */
  update(change: (value: View<T>) => Input<T>): void;
  /** A plain copy of the value. It needs no scope. */
  toPlain(): Plain<T>;
}

abstract class Holder {
  readonly [MARK]: unknown = createMark();
  readonly #hold: Hold<Ref>;

  constructor(hold: Hold<Ref>) {
    this.#hold = hold;
  }

  release(): void {
    this.#hold.release();
  }

  [Symbol.dispose](): void {
    if (!this.#hold.isReleased) this.release();
  }
}

export class ValueHandle<V> extends Holder implements Handle<V> {
  readonly #hold: Hold<Ref>;
  readonly #codec: Codec;

  constructor(runtime: Runtime, value: V) {
    if (!(value instanceof Value)) {
      throw new TypeError(`Only a value on the heap can be held, not ${show(value)}. Put a plain value in a cell.`);
    }
    const hold = new Hold(runtime, refOf(value, runtime));
    super(hold);
    this.#hold = hold;
    this.#codec = codecOf(value);
  }

  get(): V {
    return this.#codec.view(this.#hold.get()) as V;
  }
}

function boxed(box: Tuple, input: unknown): Ref {
  const [codec] = box.codecs;
  return codec.runtime.operate(() => box.create([codec.keep(pack(codec, input, "value"))]));
}

export class ValueCell<T extends Type> extends Holder implements Cell<T> {
  readonly #hold: Hold<Ref>;
  readonly #box: Tuple;

  constructor(codec: Codec, initial: Input<T>) {
    const box = new Tuple(codec.memory, "Box", [codec]);
    const hold = new Hold(codec.runtime, boxed(box, initial));
    super(hold);
    this.#hold = hold;
    this.#box = box;
  }

  get(): View<T> {
    return this.#box.view(this.#hold.get(), 0) as View<T>;
  }

  set(input: Input<T>): void {
    this.#hold.set(boxed(this.#box, input));
  }

  update(change: (value: View<T>) => Input<T>): void {
    this.#hold.runtime.scopes.run(() => this.set(callNow("A cell's update", change, this.get())));
  }

  toPlain(): Plain<T> {
    return unpack(this.#box.codecs[0], this.#box.get(this.#hold.get(), 0)) as Plain<T>;
  }
}
