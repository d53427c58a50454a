import type { RootScan, RootStrategy } from "@catalpa/gc";
import { preciseRoots } from "@catalpa/roots";
import type { GuestLayout } from "./inspect.js";

/** The strategy `"precise"` of a guest's heap. The heap itself watches the guest's words, so this only checks them. */
export class PreciseGuestRoots implements RootStrategy {
  readonly name: string = preciseRoots.name;
  /** The heap comes before the instance, which needs its memory. */
  instance: { readonly words: Int32Array; readonly pointer: WebAssembly.Global } | undefined;
  readonly #layout: GuestLayout;

  constructor(layout: GuestLayout) {
    this.#layout = layout;
  }

  scan(roots: RootScan): void {
    preciseRoots.scan(roots);
    if (!this.instance) return;
    this.#checkExact(roots, this.instance.pointer.value as number, this.#layout.stackTop, "on the guest's stack");
    for (const range of this.#layout.globals) this.#checkExact(roots, ...range, "of the guest's globals");
  }

  #checkExact(roots: RootScan, start: number, end: number, where: string): void {
    const words = this.instance?.words as Int32Array;
    const what = `With precise roots, which C cannot have, a word ${where}`;
    const { stackTop, bytes } = this.#layout;
    for (let at = start >>> 2; at < end >>> 2; at++) {
      const isOffHeap = (words[at] & 1) === 1 || (words[at] >= stackTop && words[at] < bytes);
      if (!isOffHeap) roots.addExact(words[at], what);
    }
  }
}
