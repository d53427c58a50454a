import type { Heap, ObjectType, Type } from "@catalpa/gc";
import { keepFromProxies, markOriginal, show, unwrap } from "@catalpa/pages/internal";
import { GuestError, Names } from "./abi.js";
import { type Incoming, type Inputs, type Received, exportedFunction, signatureOf } from "./calls.js";
import type { GuestRoots } from "./guest-roots.js";
import { type WasmFunction, showSignature, withSignature } from "./signatures.js";
import { mendStillborn } from "./stillborn.js";

/** A WebAssembly program and its heap. Make one with `loadGuest`. */
export class Guest implements Disposable {
  readonly heap: Heap;
  readonly #exports: WebAssembly.Exports;
  readonly #roots: GuestRoots;
  readonly #types: readonly ObjectType[];

  static {
    keepFromProxies(this, "Guest");
  }

  /** @internal */
  constructor(heap: Heap, exports: WebAssembly.Exports, roots: GuestRoots, types: readonly ObjectType[]) {
    markOriginal(this);
    this.heap = heap;
    this.#exports = exports;
    this.#roots = roots;
    this.#types = types;
  }

  /** An export as a function of typed values. After any error the guest's stack is unwound, and the heap is valid. */
  function<const Parameters extends readonly Type[], Result extends Incoming | undefined = undefined>(
    name: string,
    parameters: Parameters,
    result?: Result,
  ): (...values: Inputs<Parameters>) => Received<Result> {
    const signature = signatureOf(this.heap, parameters, result);
    if (!withSignature(unwrap(this).#export(name), signature)) {
      throw new GuestError(
        `The guest's ${show(name)} is not ${showSignature(signature)}, as these types would have it.`,
      );
    }
    return exportedFunction(
      this.heap,
      name,
      (...values) => this.call(name, ...(values as number[])),
      parameters,
      result,
    ) as never;
  }

  /** Calls an export with WebAssembly's own values. A reference among them is not rooted. */
  call(name: string, ...values: (number | bigint)[]): number | bigint | undefined {
    if (!(#exports in this)) return unwrap(this as Guest).call(name, ...values);
    const run = this.#export(name);
    const pointer = this.#exports[Names.stackPointer] as WebAssembly.Global;
    const entry = pointer.value as number;
    // Reading the stack throws if the heap has been disposed of.
    void this.heap.stack;
    const { words } = this.heap;
    try {
      const result = run(...values) as number | bigint | undefined;
      // And so it does if the guest has detached the memory.
      if (words.length === 0) void this.heap.stack;
      return result;
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError && !this.heap.disposed) {
        mendStillborn(this.heap, this.#types);
        this.#roots.checkStack(pointer.value as number);
      }
      throw error;
    } finally {
      pointer.value = entry;
    }
  }

  [Symbol.dispose](): void {
    this.heap.dispose();
  }

  #export(name: string): WasmFunction {
    const found = this.#exports[name];
    if (typeof found === "function") return found as WasmFunction;
    throw new GuestError(`The guest exports no function ${show(name)}.`);
  }
}
