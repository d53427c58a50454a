import { NULL, type Ref } from "@catalpa/alloc";
import { keepFromProxies, markOriginal, unwrap } from "@catalpa/pages/internal";
import { callNow } from "../contract/callbacks.js";
import type { Codec, Runtime } from "../contract/codec.js";
import { LifetimeError } from "../contract/errors.js";
import { MARK, createMark } from "../contract/mark.js";
import { INSPECT, type Printer, printAs } from "../contract/print.js";
import { markCopy, show } from "../contract/show.js";
import { Tuple } from "../contract/tuple.js";
import type { Input, Plain, Type, View } from "../contract/type.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import { type PathChange, diffByPath } from "../kinds/paths/diff.js";
import { unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";
import { type Undo, type Undoable, batchesOn } from "./batches.js";
import { admit } from "./growth.js";
import type { OwnerKind } from "./holdings.js";
import { OwnedHandle } from "./owned-handle.js";

/** Keeps one value alive beyond its scope. */
export interface Handle<V> extends Disposable {
  /** The value, in the current scope. */
  get(): V;
  /** Lets the value go. Releasing twice is an error, but `using` may follow a release. */
  release(): void;
}

/** What a cell held at one time. */
export interface CellSnapshot<T extends Type> extends Handle<View<T>> {
  /** A plain copy of the value. It needs no scope. */
  toPlain(): Plain<T>;
  /** The present value, in constant time. Release it when you are done. */
  snapshot(): CellSnapshot<T>;
  /** The smallest parts in which a newer version differs from this one. It skips all that the two share. */
  diff(newer: CellSnapshot<T>): IterableIterator<PathChange>;
}

/** A variable that holds one value of a type. After an error it holds what it held before. */
export interface Cell<T extends Type> extends Handle<View<T>> {
  set(input: Input<T>): void;
  /** Replaces the value with what `change` makes of it. `change` runs in a scope of its own, and may not write to this cell. */
  update(change: (value: View<T>) => Input<T>): void;
  /** A plain copy of the value. It needs no scope. */
  toPlain(): Plain<T>;
  /** The present value, in constant time. Release it when you are done. */
  snapshot(): CellSnapshot<T>;
  /** The smallest parts in which a newer version differs from this one. It skips all that the two share. */
  diff(newer: CellSnapshot<T>): IterableIterator<PathChange>;
  /** Makes a snapshot's value the present one, in constant time. The snapshot stays as it is. */
  restore(snapshot: CellSnapshot<T>): void;
}

/** A cell's value lies in a box, since a scalar has no object of its own. */
export class Boxed implements Undoable {
  readonly codec: Codec;
  readonly hold: OwnedHandle<Ref>;
  readonly #box: Tuple;

  private constructor(box: Tuple, kind: OwnerKind, ref: Ref) {
    this.codec = box.codecs[0];
    this.hold = new OwnedHandle(this.codec.runtime, kind, ref);
    this.#box = box;
  }

  static of(codec: Codec, input: unknown): Boxed {
    const box = new Tuple(codec.memory, "Box", [codec]);
    return new Boxed(box, "cell", fill(box, input));
  }

  /** It is valid until the next allocation. */
  get item(): ReturnType<Tuple["get"]> {
    return this.#box.get(this.hold.get(), 0);
  }

  copy(kind: OwnerKind): Boxed {
    return new Boxed(this.#box, kind, this.hold.get());
  }

  set(input: unknown): void {
    this.hold.set(fill(this.#box, input, this.hold));
  }

  prepareUndo(): Undo {
    const { hold } = this.copy("open batch");
    return { apply: () => void (this.hold.isReleased || this.hold.swap(hold)), release: () => hold.release() };
  }
}

/** @param hold What the new box is to replace, if anything. */
function fill(box: Tuple, input: unknown, hold?: OwnedHandle<Ref>): Ref {
  const [codec] = box.codecs;
  const ref = codec.runtime.operate(() => box.create([codec.keep(pack(codec, input, "value"))]));
  admit(codec.runtime, hold?.get() ?? NULL, ref);
  return ref;
}

abstract class Holder {
  readonly [MARK]: unknown = createMark();
  readonly #hold: OwnedHandle<Ref>;

  static {
    markCopy(this);
  }

  constructor(hold: OwnedHandle<Ref>) {
    markOriginal(this);
    this.#hold = hold;
  }

  abstract get(): unknown;

  release(): void {
    unwrap(this).#hold.release();
  }

  [INSPECT](...printer: Printer): string {
    const name = (this as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
    const { runtime, isReleased } = unwrap(this).#hold;
    if (isReleased || runtime.isDisposed) return `[${name}, released]`;
    return `${name}(${runtime.scopes.run(() => printAs(this.get(), ...printer))})`;
  }

  [Symbol.dispose](): void {
    if (!unwrap(this).#hold.isReleased) this.release();
  }
}

export class ValueHandle<V> extends Holder implements Handle<V> {
  readonly #hold: OwnedHandle<Ref>;
  readonly #codec: Codec;

  static {
    keepFromProxies(this, "Handle");
  }

  constructor(runtime: Runtime, value: V) {
    if (!(value instanceof Value)) {
      throw new TypeError(`Only a value on the heap can be held, not ${show(value)}. Put a plain value in a cell.`);
    }
    admit(runtime, NULL, refOf(value, runtime));
    const hold = new OwnedHandle(runtime, "held value", refOf(value));
    super(hold);
    this.#hold = hold;
    this.#codec = codecOf(value);
  }

  get(): V {
    const handle = unwrap(this);
    return handle.#codec.view(handle.#hold.get()) as V;
  }
}

export class ValueSnapshot<T extends Type> extends Holder implements CellSnapshot<T> {
  readonly #boxed: Boxed;

  static {
    keepFromProxies(this, "CellSnapshot");
  }

  constructor(boxed: Boxed) {
    super(boxed.hold);
    this.#boxed = boxed;
  }

  static boxedOf(snapshot: ValueSnapshot<Type>): Boxed {
    return unwrap(snapshot).#boxed;
  }

  get(): View<T> {
    const { codec, item } = unwrap(this).#boxed;
    return codec.view(item) as View<T>;
  }

  toPlain(): Plain<T> {
    const { codec, item } = unwrap(this).#boxed;
    return unpack(codec, item) as Plain<T>;
  }

  snapshot(): CellSnapshot<T> {
    return new ValueSnapshot(unwrap(this).#boxed.copy("snapshot"));
  }

  diff(newer: CellSnapshot<T>): IterableIterator<PathChange> {
    if (!(newer instanceof ValueSnapshot))
      throw new TypeError(`A cell's diff takes a cell or its snapshot, but got ${show(newer)}.`);
    const [own, other] = [unwrap(this).#boxed, ValueSnapshot.boxedOf(newer)];
    if (other.codec.runtime !== own.codec.runtime) throw new LifetimeError("other-heap");
    if (other.codec !== own.codec)
      throw new TypeError("diff takes two versions of the same type. Each record(…) is a type of its own.");
    return diffByPath(own.codec, own.item, other.item).values();
  }
}

export class ValueCell<T extends Type> extends ValueSnapshot<T> implements Cell<T> {
  #isUpdating: boolean = false;

  static {
    keepFromProxies(this, "Cell");
  }

  set(input: Input<T>): void {
    unwrap(this).#beginWrite().set(input);
  }

  update(change: (value: View<T>) => Input<T>): void {
    const cell = unwrap(this);
    const boxed = cell.#beginWrite();
    cell.#isUpdating = true;
    try {
      boxed.hold.runtime.scopes.run(() => boxed.set(callNow("A cell's update", change, cell.get())));
    } finally {
      cell.#isUpdating = false;
    }
  }

  restore(snapshot: CellSnapshot<T>): void {
    if (!(snapshot instanceof ValueSnapshot))
      throw new TypeError(`A cell is restored from a cell's snapshot, not from ${show(snapshot)}.`);
    const [own, other] = [unwrap(this).#beginWrite(), ValueSnapshot.boxedOf(snapshot)];
    if (other.codec.runtime !== own.codec.runtime) throw new LifetimeError("other-heap");
    if (other.codec !== own.codec) throw new TypeError("A cell cannot be restored from a snapshot of another type.");
    own.hold.set(other.hold.get());
  }

  #beginWrite(): Boxed {
    const boxed = ValueSnapshot.boxedOf(this);
    boxed.hold.check();
    if (this.#isUpdating) {
      throw new TypeError(
        "A cell cannot be written during its own update, whose result would replace that write. Return the new value.",
      );
    }
    boxed.hold.runtime.once(batchesOn).noteWrite(boxed);
    return boxed;
  }
}
