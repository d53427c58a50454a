import { type RootScan, type RootStrategy, StackOverflowError } from "@catalpa/gc";
import { showBytes } from "@catalpa/pages/internal";
import type { GuestLayout } from "./inspect.js";

/** The root strategy of a guest's heap: the host's roots, and then the guest's own stack and globals. */
export class GuestRoots implements RootStrategy {
  readonly name: string;
  readonly #host: RootStrategy;
  readonly #layout: GuestLayout;
  readonly #isPrecise: boolean;
  #instance: { readonly words: Int32Array; readonly pointer: WebAssembly.Global } | undefined;

  constructor(host: RootStrategy, layout: GuestLayout, isPrecise: boolean) {
    this.name = host.name;
    this.#host = host;
    this.#layout = layout;
    this.#isPrecise = isPrecise;
  }

  /** The heap comes before the instance, which needs its memory. */
  attach(words: Int32Array, pointer: WebAssembly.Global): void {
    this.#instance = { words, pointer };
  }

  /** Throws if the stack pointer has left the stack. Going below address 0 leaves it near 4 GiB. */
  checkStack(pointer: number): number {
    if (pointer >>> 0 <= this.#layout.stackTop) return pointer >>> 0;
    const size = showBytes(this.#layout.stackTop);
    throw new StackOverflowError(`The guest's stack of ${size} is full. Recurse less, or link it with a larger stack.`);
  }

  scan(roots: RootScan): void {
    this.#host.scan(roots);
    if (!this.#instance) return;
    const { words, pointer } = this.#instance;
    const { stackTop, globalsStart, globalsEnd } = this.#layout;
    this.#scanWords(
      roots,
      words,
      this.checkStack(pointer.value as number),
      stackTop,
      "With precise roots, which C cannot have, a word on the guest's stack",
    );
    this.#scanWords(
      roots,
      words,
      globalsStart,
      globalsEnd,
      "With precise roots, which C cannot have, a word of the guest's globals",
    );
  }

  #scanWords(roots: RootScan, words: Int32Array, start: number, end: number, what: string): void {
    const heapStart = this.#layout.bytes;
    for (let word = start >>> 2; word < end >>> 2; word++) {
      if (this.#isPrecise) roots.addExact(words[word], what);
      else if (words[word] >>> 0 >= heapStart) roots.addAmbiguous(words[word]);
    }
  }
}
