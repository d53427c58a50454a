import type { Handle, Ref } from "@catalpa/alloc";
import type { Runtime } from "../contract/codec.js";
import { damaged } from "./errors.js";
import type { OwnType } from "./file-types.js";
import { NumberTable } from "./number-table.js";

/** In version 1: the names of a dictionary's keys, and the keys themselves once a dictionary has needed them. */
export interface Names {
  readonly names: readonly string[];
  keys?: Handle<Ref>;
  /** Whether it is a definition's, and so may be used again. */
  isDefined?: boolean;
}

/** What a definition is as one type of this heap. One that breaks an invariant matters only if it is used as that type. */
export type Defined = Handle<Ref> | Names | Error;

/** A number for a type, or for the entries of one. It is never 0. */
export function idOf({ number }: OwnType, isEntry: boolean): number {
  return 2 * number + 1 + Number(isEntry);
}

/** The definitions of one checkpoint. A reference can only name an earlier one, so there is no cycle. */
export class Definitions {
  handleCount: number = 0;
  readonly #runtime: Runtime;
  /**
   * Both are indexed by a definition's number. `#ids` has twice the type's id, plus 1 if it is kept, and `#handles` has its handle. A
   * definition that is not exactly one handle has the id 0, and its values are in `#others`.
   */
  #ids: NumberTable = new NumberTable();
  #handles: NumberTable = new NumberTable();
  readonly #others: Map<number, ReadonlyMap<number, Defined>> = new Map();
  readonly #used: number[] = [];
  #count: number = 0;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  hold(ref: Ref): Handle<Ref> {
    const handle = this.#runtime.handles.create(ref);
    this.handleCount++;
    return handle;
  }

  /** Adds the next, which `fill` gives its values, by the id of their type. It cannot see itself meanwhile. */
  add(isKept: boolean, fill: (values: Map<number, Defined>) => void): void {
    const values = new Map<number, Defined>();
    try {
      fill(values);
    } finally {
      const [[id, first] = [0, undefined]] = values;
      const isPlain = values.size === 1 && typeof first === "number";
      if (isPlain) this.#handles.set(this.#count, first);
      else this.#others.set(this.#count, values);
      this.#ids.set(this.#count++, (isPlain ? 2 * id : 0) + Number(isKept));
    }
    this.dropUsed();
  }

  /** The id of the type of a definition that is one handle, and else 0. */
  idAt(number: number): number {
    return number < this.#count ? this.#ids.get(number) >> 1 : 0;
  }

  get(number: number, id: number): Handle<Ref> | Names {
    const defined =
      this.idAt(number) === id ? (this.#handles.get(number) as Handle<Ref>) : this.#others.get(number)?.get(id);
    if (defined === undefined) throw damaged(`it refers to definition ${number}, and has none of that type`);
    if (!(this.#ids.get(number) & 1)) this.#used.push(number);
    if (defined instanceof Error) throw defined;
    return defined;
  }

  /** Call it after each definition and each entry. Those that are not kept serve only one. */
  dropUsed(): void {
    while (this.#used.length > 0) this.#drop(this.#used.pop() as number);
  }

  /** Drops so many of the last. Returns whether any are left. */
  dropSome(count: number): boolean {
    this.#used.length = 0;
    for (; count > 0 && this.#count > 0; count--, this.#count--) this.#drop(this.#count - 1);
    if (this.#count === 0) [this.#ids, this.#handles] = [new NumberTable(), new NumberTable()];
    return this.#count > 0;
  }

  #drop(number: number): void {
    for (const defined of this.idAt(number) > 0
      ? [this.#handles.get(number) as Handle<Ref>]
      : (this.#others.get(number)?.values() ?? [])) {
      const handle = typeof defined === "number" ? defined : (defined as Names).keys;
      if (handle === undefined) continue;
      this.#runtime.release(handle);
      this.handleCount--;
    }
    this.#ids.set(number, 0);
    this.#others.delete(number);
  }
}
