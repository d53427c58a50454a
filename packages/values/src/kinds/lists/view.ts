import { NULL, type Ref } from "@catalpa/alloc";
import { isIntegerIn } from "@catalpa/pages/checks";
import { checkFunction } from "../../contract/callbacks.js";
import type { Part } from "../../contract/codec.js";
import { checkIndex, relativeIndex, sliceBounds } from "../../contract/indices.js";
import { type Printer, printCollection } from "../../contract/print.js";
import type { Input, Plain, Type, View } from "../../contract/type.js";
import { PRINT, Value, codecOf, derived, reduced, refOf, refuseIndexing } from "../../contract/value.js";
import { compareItems } from "../../walks/compare.js";
import { Packed, pack } from "../../walks/pack.js";
import type { ListCodec } from "./codec.js";

type Visitor<T extends Type, Result> = (element: View<T>, index: number, list: List<T>) => Result;

/** A persistent list. Each edit returns a new list in logarithmic time, which shares the rest with this one. */
export class List<T extends Type> extends Value<Plain<T>[]> implements Iterable<View<T>> {
  static {
    refuseIndexing(this, "List");
  }

  get length(): number {
    return this.#codec.tree.lengthOf(refOf(this));
  }

  /** The element, or undefined if there is none at `index`. */
  get(index: number): View<T> | undefined {
    if (!isIntegerIn(index, 0, this.length - 1)) return undefined;
    return this.#codec.element.view(this.#codec.get(refOf(this), index)) as View<T>;
  }

  /** As for an array: a negative index counts from the end. */
  at(index: number): View<T> | undefined {
    return this.get(relativeIndex(index, this.length));
  }

  set(index: number, element: Input<T>): List<T> {
    return this.#put(checkIndex("index", index, this.length - 1), index + 1, element);
  }

  /** The list with `element` before the one at `index`, or at the end. */
  insert(index: number, element: Input<T>): List<T> {
    return this.#put(checkIndex("index", index, this.length), index, element);
  }

  remove(index: number): List<T> {
    checkIndex("index", index, this.length - 1);
    return reduced(this, () => this.#codec.tree.splice(refOf(this), index, index + 1, NULL));
  }

  push(...elements: Input<T>[]): List<T> {
    return elements.length === 1 ? this.#put(this.length, this.length, elements[0]) : this.concat(elements);
  }

  /** The list without its last element, if it has one. */
  pop(): List<T> {
    return this.slice(0, -1);
  }

  /** As for an array. The result holds on to nothing outside the range. */
  slice(start: number = 0, end: number = Infinity): List<T> {
    return reduced(this, () => this.#codec.tree.slice(refOf(this), ...sliceBounds(start, end, this.length)));
  }

  concat(...others: Iterable<Input<T>>[]): List<T> {
    const append = (list: List<T>, other: unknown): List<T> =>
      derived(list, () => {
        const right = pack(this.#codec, other, "other") as Ref;
        return this.#codec.tree.concat(refOf(list), right);
      });
    return others.reduce(append, this);
  }

  /* eslint-disable @typescript-eslint/unified-signatures -- each form is a line of the API report */
  map(change: (element: View<T>, index: number) => Input<T>): List<T>;
  /** Maps to elements of another type. */
  map<U extends Type>(change: (element: View<T>, index: number) => Input<U>, type: U): List<U>;
  map(change: Visitor<T, Input<T>>): List<T>;
  map<U extends Type>(change: Visitor<T, Input<U>>, type: U): List<U>;
  map(change: Visitor<T, unknown>, type?: Type): unknown {
    checkFunction(change, "map");
    const codec = this.#codec;
    const target = type === undefined ? codec : codec.over(codec.runtime.codecFor(type));
    function* changed(list: List<T>): Generator<unknown> {
      let index = 0;
      for (const element of list) yield change(element, index++, list);
    }
    refOf(this);
    return target.view(pack(target, changed(this), "result"));
  }

  filter(isKept: (element: View<T>, index: number) => unknown): List<T>;
  filter(isKept: Visitor<T, unknown>, thisArg?: unknown): List<T>;
  filter(isKept: Visitor<T, unknown>, thisArg?: unknown): List<T> {
    checkFunction(isKept, "filter");
    const codec = this.#codec;
    const kept = function* (list: List<T>): Generator<unknown> {
      let index = 0;
      for (const element of list) {
        if (isKept.call(thisArg, element, index++, list))
          yield* codec.mayPackDifferently ? list.#itemsAt([index - 1]) : [element];
      }
    };
    refOf(this);
    return codec.view(pack(codec, kept(this), "result")) as List<T>;
  }

  /** As for an array: with no initial value it starts from the first element, and there must be one. */
  reduce(add: (sum: View<T>, element: View<T>, index: number) => View<T>): View<T>;
  reduce<R>(add: (sum: R, element: View<T>, index: number) => R, initial: R): R;
  reduce(add: (sum: View<T>, element: View<T>, index: number, list: List<T>) => View<T>): View<T>;
  reduce<R>(add: (sum: R, element: View<T>, index: number, list: List<T>) => R, initial: R): R;
  /* eslint-enable @typescript-eslint/unified-signatures */
  reduce<R>(add: (sum: R, element: View<T>, index: number, list: List<T>) => R, ...initial: R[]): R {
    checkFunction(add, "reduce");
    const hasInitial = initial.length > 0;
    if (!hasInitial && this.length === 0) throw new TypeError("To reduce an empty list, give an initial value.");
    let [sum] = initial;
    this.forEach((element, index) => (sum = hasInitial || index > 0 ? add(sum, element, index, this) : (element as R)));
    return sum;
  }

  forEach(visit: (element: View<T>, index: number) => void): void;
  forEach(visit: Visitor<T, void>, thisArg?: unknown): void;
  forEach(visit: Visitor<T, void>, thisArg?: unknown): void {
    checkFunction(visit, "forEach");
    let index = 0;
    for (const element of this) visit.call(thisArg, element, index++, this);
  }

  /** A stable sort. The default order is that of `compare`, so numbers sort as numbers. */
  sort(order?: (a: View<T>, b: View<T>) => number): List<T> {
    const codec = this.#codec;
    if (order !== undefined) {
      checkFunction(order, "sort");
      // Sorting indices, because an array would not show its undefined elements to `order`.
      const elements = [...this];
      const sorted = elements.map((_, i) => i).sort((a, b) => order(elements[a], elements[b]));
      return derived(this, () => pack(codec, this.#itemsAt(sorted), "list") as Ref);
    }
    const items: Part[] = [];
    for (const parts = codec.parts(refOf(this)); parts.next();) items.push(parts.item);
    const sorted = items.map((_, i) => i).sort((a, b) => compareItems(codec.element, items[a], items[b]));
    return derived(this, () => pack(codec, this.#itemsAt(sorted), "list") as Ref);
  }

  *[Symbol.iterator](): IterableIterator<View<T>> {
    const { tree, leaves, element, runtime } = this.#codec;
    const { length } = this;
    const scope = runtime.scopes.current;
    const leaf = runtime.scopes.hold(scope, refOf(this));
    for (let index = 0, start = 0, end = 0; index < length; index++) {
      const list = refOf(this);
      scope.checkOpen();
      if (index === end) {
        runtime.handles.set(leaf, tree.leafAt(list, index));
        scope.checkOpen();
        [start, end] = [index, index + tree.lengthOf(runtime.handles.get(leaf))];
      }
      yield element.view(leaves.get(runtime.handles.get(leaf), index - start)) as View<T>;
    }
  }

  /** @internal */
  [PRINT](...printer: Printer): string {
    return printCollection("List", this.length, this, "array", ...printer);
  }

  /** As for an array. */
  override toString(): string {
    return String(this.toJSON());
  }

  get #codec(): ListCodec {
    return codecOf(this);
  }

  #put(from: number, to: number, input: unknown): List<T> {
    const { element, leaves, tree } = this.#codec;
    return derived(this, () => {
      const inserted = leaves.of([element.keep(pack(element, input, "element"))]);
      return tree.splice(refOf(this), from, to, inserted);
    });
  }

  /** The elements as they are stored. Each is read when the packer asks for it, and is pinned before the next allocation. */
  *#itemsAt(indices: Iterable<number>): Generator<unknown> {
    for (const index of indices) {
      const item = this.#codec.get(refOf(this), index) as Part;
      yield typeof item === "object" ? item.plain : new Packed(item);
    }
  }
}
