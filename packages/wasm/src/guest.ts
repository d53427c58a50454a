import type { Heap, Type } from "@catalpa/gc";
import type { GuestHeap } from "@catalpa/gc/internal";
import { Failure } from "@catalpa/gc/layout";
import { show } from "@catalpa/pages/checks";
import { keepFromProxies, markOriginal, unwrap } from "@catalpa/pages/internal";
import { GuestError, Names, STACK_ALIGNMENT } from "./abi.js";
import type { Births } from "./births.js";
import { type Incoming, type Inputs, type Received, exportedFunction, signatureOf } from "./calls.js";
import { holdValue } from "./held-values.js";
import type { GuestLayout } from "./inspect.js";
import { errorFor } from "./refusals.js";
import type { Services } from "./services.js";
import { type WasmFunction, hasSignature, showSignature } from "./signatures.js";

export interface GuestParts {
  readonly host: GuestHeap;
  readonly layout: GuestLayout;
  readonly services: Services;
  readonly births: Births | undefined;
}

/** A WebAssembly program and its heap. Make one with `loadGuest`. */
export class Guest implements Disposable {
  readonly heap: Heap;
  readonly #exports: WebAssembly.Exports;
  readonly #parts: GuestParts;
  #openCalls: number = 0;

  static {
    keepFromProxies(this, "Guest");
  }

  /** @internal */
  constructor(heap: Heap, exports: WebAssembly.Exports, parts: GuestParts) {
    markOriginal(this);
    this.heap = heap;
    this.#exports = exports;
    this.#parts = parts;
  }

  /** An export as a function of typed values. After any error the guest's stack is unwound, and the heap is valid. */
  function<const Parameters extends readonly Type[], Result extends Incoming | undefined = undefined>(
    name: string,
    parameters: Parameters,
    result?: Result,
  ): (...values: Inputs<Parameters>) => Received<Result> {
    const signature = signatureOf(this.heap, parameters, result);
    if (!hasSignature(unwrap(this).#export(name), signature)) {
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
    this.#openCalls++;
    // A listener may call during a refill, for which a prepared function does not keep the stack aligned.
    if (entry % STACK_ALIGNMENT !== 0 && this.#openCalls > 1) pointer.value = entry & -STACK_ALIGNMENT;
    try {
      const result = run(...values) as number | bigint | undefined;
      // The heap may have been disposed of during the call, or its memory detached. Reading the stack then throws the right error.
      if (this.heap.disposed) void this.heap.stack;
      this.#parts.births?.check();
      if (this.#openCalls === 1) this.#finalize(result);
      return result;
    } catch (error) {
      this.#parts.births?.forget();
      if (error instanceof WebAssembly.RuntimeError && !this.heap.disposed) {
        const { host, layout } = this.#parts;
        host.mendAfterTrap();
        // Going below address 0 leaves the stack pointer near 4 GiB.
        if ((pointer.value as number) >>> 0 > layout.stackTop) throw errorFor(layout, Failure.StackFull, 0);
      }
      throw error;
    } finally {
      pointer.value = entry;
      this.#openCalls--;
    }
  }

  [Symbol.dispose](): void {
    this.heap.dispose();
  }

  /** A finalizer may allocate, and the result of the call may point to an object. */
  #finalize(result: unknown): void {
    this.#parts.host.noteUse();
    if (!this.#parts.host.hasWeakHandles) return;
    this.heap.stack.frame(() => {
      holdValue(this.#parts.host, result);
      this.#parts.services.runFinalizers();
      this.#parts.births?.check();
    });
  }

  #export(name: string): WasmFunction {
    const found = this.#exports[name];
    if (typeof found === "function") return found as WasmFunction;
    throw new GuestError(`The guest exports no function ${show(name)}.`);
  }
}
