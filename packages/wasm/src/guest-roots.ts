import { type Heap, type RootScan, type RootStrategy, StackOverflowError } from "@catalpa/gc";
import { hostingOf } from "@catalpa/gc/hosting";
import { showBytes } from "@catalpa/pages/checks";
import type { GuestLayout } from "./inspect.js";
import { WatchedWords } from "./watched-words.js";

/** The root strategy of a guest's heap: the host's roots, and then the guest's own stack and globals. */
export class GuestRoots implements RootStrategy {
  readonly name: string;
  readonly hasStackMaps: boolean | undefined;
  readonly #host: RootStrategy;
  readonly #layout: GuestLayout;
  readonly #isPrecise: boolean;
  #instance: { readonly words: Int32Array; readonly pointer: WebAssembly.Global } | undefined;

  constructor(host: RootStrategy, layout: GuestLayout, isPrecise: boolean) {
    this.name = host.name;
    this.hasStackMaps = host.hasStackMaps;
    this.#host = host;
    this.#layout = layout;
    this.#isPrecise = isPrecise;
  }

  /** The heap comes before the instance, which needs its memory. */
  attach(heap: Heap, pointer: WebAssembly.Global): void {
    const { stackTop, globals, keepsPastEnd } = this.#layout;
    this.#instance = { words: heap.words, pointer };
    const hosting = hostingOf(heap);
    const watch = (start: () => number, end: number): void =>
      hosting.addRootSource(new WatchedWords(hosting.space, { start, end, keepsPastEnd }));
    watch(() => (pointer.value as number) >>> 0, stackTop);
    for (const [start, end] of globals) watch(() => start, end);
  }

  /** Throws if the stack pointer has left the stack. Going below address 0 leaves it near 4 GiB. */
  checkStack(pointer: number): number {
    if (pointer >>> 0 <= this.#layout.stackTop) return pointer >>> 0;
    const size = showBytes(this.#layout.stackTop);
    throw new StackOverflowError(
      `The guest's stack of ${size} is full. Recurse less, or link it with a larger -z stack-size, which costs memory only where it is used.`,
    );
  }

  /** The heap itself watches the guest's words. This only checks them. */
  scan(roots: RootScan): void {
    this.#host.scan(roots);
    if (!this.#instance) return;
    const start = this.checkStack(this.#instance.pointer.value as number);
    if (!this.#isPrecise) return;
    this.#checkExact(roots, start, this.#layout.stackTop, "on the guest's stack");
    for (const range of this.#layout.globals) this.#checkExact(roots, ...range, "of the guest's globals");
  }

  #checkExact(roots: RootScan, start: number, end: number, where: string): void {
    const words = this.#instance?.words as Int32Array;
    const what = `With precise roots, which C cannot have, a word ${where}`;
    const { stackTop, bytes } = this.#layout;
    for (let at = start >>> 2; at < end >>> 2; at++) {
      const isOffHeap = (words[at] & 1) === 1 || (words[at] >= stackTop && words[at] < bytes);
      if (!isOffHeap) roots.addExact(words[at], what);
    }
  }
}
