// What a guest imports from the module `catalpa`. Where it can, the guest gets the core's own function, and so stays in WebAssembly.

import { Cursor } from "@catalpa/alloc/layout";
import { type ObjectType, type RawArrays, raw } from "@catalpa/gc";
import type { GuestHeap } from "@catalpa/gc/internal";
import { GuestError, Names } from "./abi.js";
import type { Births } from "./births.js";
import { type WasmFunction, withSignature } from "./signatures.js";

function typed(parameters: number, results: number, body: (...words: number[]) => unknown): WasmFunction {
  const [ins, outs] = [parameters, results].map((count) => Array<"i32">(count).fill("i32"));
  return withSignature(body as WasmFunction, { parameters: ins, results: outs }) as WasmFunction;
}

export class Services {
  /** The guest's function that runs a finalizer, once it has been instantiated. */
  finalize: WasmFunction | undefined;
  readonly #host: GuestHeap;
  readonly #types: readonly ObjectType[];
  readonly #births: Births | undefined;
  #arrays: RawArrays | undefined;

  constructor(host: GuestHeap, types: readonly ObjectType[], births: Births | undefined) {
    this.#host = host;
    this.#types = types;
    this.#births = births;
  }

  /** @param canFinalize Whether the guest exports a function that runs finalizers. */
  imports(canFinalize: boolean): Record<string, WasmFunction> {
    const { core, heap } = this.#host;
    const isDirect = heap.settings.engine === "wasm" && !this.#births;
    const weakWithoutFinalizer = (word: number, finalizer: number, data: number): number => {
      if (finalizer !== 0) throw new GuestError(`A guest with finalizers must export ${Names.finalize}.`);
      return core.guestWeakNew(word, finalizer, data);
    };
    return {
      refill: typed(1, 0, isDirect ? core.guestRefill : (number) => this.#refill(number)),
      array: typed(2, 1, (length, isBytes) => this.#array(length >>> 0, isBytes !== 0)),
      weak_new: typed(3, 1, canFinalize ? core.guestWeakNew : weakWithoutFinalizer),
      weak_get: typed(1, 1, core.guestWeakGet),
      weak_release: typed(1, 0, core.guestWeakRelease),
      run_finalizers: typed(0, 0, () => this.runFinalizers()),
      collect: typed(0, 0, isDirect ? core.collectAll : () => (this.#births?.check(), heap.collectAll())),
    };
  }

  runFinalizers(): void {
    this.#host.runFinalizers(this.finalize as WasmFunction);
  }

  #refill(number: number): void {
    // Reading the words throws if the memory has been detached.
    const { words } = this.#host.heap;
    this.#births?.check();
    this.#host.core.guestRefill(number);
    this.#births?.note(words[this.#types[number - 1].cursor + Cursor.Next], this.#types[number - 1]);
  }

  #array(length: number, isBytes: boolean): number {
    const { heap } = this.#host;
    const arrays = (this.#arrays ??= raw.arrays(heap));
    this.#births?.check();
    const array = arrays.allocate(length, isBytes ? "bytes" : "refs");
    this.#births?.note(array, heap.typeOf(array) as ObjectType);
    return array;
  }
}
