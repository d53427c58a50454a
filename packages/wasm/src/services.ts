// What a guest imports from the module `catalpa`.

import { Cursor } from "@catalpa/alloc/layout";
import { type Heap, type ObjectType, type RawArrays, raw } from "@catalpa/gc";
import { hostingOf } from "@catalpa/gc/hosting";
import { GuestError, Names } from "./abi.js";
import type { Births } from "./births.js";
import { type WasmFunction, withSignature } from "./signatures.js";
import { WeakHandles } from "./weak-handles.js";

export class Services {
  /** The guest's function that runs a finalizer, once it has been instantiated. */
  finalize: WasmFunction | undefined;
  readonly #heap: Heap;
  readonly #types: readonly ObjectType[];
  readonly #births: Births | undefined;
  #weak: WeakHandles | undefined;
  #arrays: RawArrays | undefined;

  constructor(heap: Heap, types: readonly ObjectType[], births: Births | undefined) {
    this.#heap = heap;
    this.#types = types;
    this.#births = births;
  }

  get imports(): Record<string, WasmFunction> {
    const weak = (): WeakHandles => (this.#weak ??= new WeakHandles(hostingOf(this.#heap)));
    const typed = (parameters: number, results: number, body: (...words: number[]) => unknown): WasmFunction => {
      const [ins, outs] = [parameters, results].map((count) => Array<"i32">(count).fill("i32"));
      return withSignature(body as WasmFunction, { parameters: ins, results: outs }) as WasmFunction;
    };
    return {
      refill: typed(1, 0, (number) => this.#refill(number)),
      array: typed(2, 1, (length, isBytes) => this.#array(length >>> 0, isBytes !== 0)),
      weak_new: typed(3, 1, (word, finalizer, data) => {
        if (finalizer !== 0 && !this.finalize)
          throw new GuestError(`A guest with finalizers must export ${Names.finalize}.`);
        return weak().create(word, finalizer, data);
      }),
      weak_get: typed(1, 1, (handle) => weak().get(handle)),
      weak_release: typed(1, 0, (handle) => weak().release(handle)),
      run_finalizers: typed(0, 0, () => this.runFinalizers()),
      collect: typed(0, 0, () => (this.#births?.check(), this.#heap.collectAll())),
    };
  }

  get hasWeakHandles(): boolean {
    return this.#weak !== undefined;
  }

  runFinalizers(): void {
    this.#weak?.runFinalizers(this.finalize as WasmFunction);
  }

  #refill(number: number): void {
    const type = this.#types[number - 1];
    if (type === undefined)
      throw new GuestError(`The guest asked for type ${number}, and its types are 1 to ${this.#types.length}.`);
    this.#births?.check();
    this.#heap.refill(type);
    this.#births?.note(this.#heap.words[type.cursor + Cursor.Next], type);
  }

  #array(length: number, isBytes: boolean): number {
    const arrays = (this.#arrays ??= raw.arrays(this.#heap));
    this.#births?.check();
    const array = arrays.allocate(length, isBytes ? "bytes" : "refs");
    this.#births?.note(array, this.#heap.typeOf(array) as ObjectType);
    return array;
  }
}
