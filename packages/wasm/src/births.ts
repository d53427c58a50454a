import { Cursor, Header, Poison } from "@catalpa/alloc/layout";
import { type Heap, InvalidReferenceError, NULL, type ObjectType } from "@catalpa/gc";
import { show } from "@catalpa/pages/checks";
import type { GuestLayout } from "./inspect.js";

/** The innermost of the guest's functions on an error's stack, as words for a message. */
function placeOf({ stack = "" }: Error): string {
  const [, name] = /^ +at (?:\S+\.wasm\.)?(\S+) \(wasm:/m.exec(stack) ?? [];
  return name ? ` in ${show(name).slice(1, -1)}` : "";
}

/**
 * In stress mode every allocation comes to the host. So each object is checked when the guest next calls or returns, before
 * any collection has followed its fields.
 */
export class Births {
  readonly #heap: Heap;
  readonly #layout: GuestLayout;
  #last: { readonly ref: number; readonly type: ObjectType; readonly place: Error } | undefined;

  constructor(heap: Heap, layout: GuestLayout) {
    this.#heap = heap;
    this.#layout = layout;
  }

  note(ref: number, type: ObjectType): void {
    this.#last = { ref, type, place: new Error() };
  }

  forget(): void {
    this.#last = undefined;
  }

  /** What is wrong is made harmless before it is reported. */
  check(): void {
    if (!this.#last) return;
    const { ref, type: asked, place } = this.#last;
    const { words } = this.#heap;
    this.#last = undefined;
    // A guest may ask for room, and take none, or take it for another type of that size.
    if (words[asked.cursor + Cursor.Next] === ref) return;
    const found = this.#heap.typeOf(ref);
    const type = found?.cursor === asked.cursor ? found : asked;
    const problems: string[] = [];
    if (words[ref >>> 2] !== type.header) problems.push(`its header is ${words[ref >>> 2]}, and not ${type.header}`);
    words[ref >>> 2] = type.header;
    for (let field = 0, at = (ref >>> 2) + Header.Words; field < type.refs; field++, at++) {
      const problem = this.#problemOf(words[at], ref);
      if (!problem) continue;
      problems.push(`reference ${field} ${problem}`);
      words[at] = NULL;
    }
    if (problems.length > 0)
      throw new InvalidReferenceError(
        `The ${show(type.name)} that was made${placeOf(place)} is wrong: ${problems[0]}.`,
      );
  }

  #problemOf(word: number, owner: number): string | undefined {
    const { stackTop, bytes } = this.#layout;
    const address = word >>> 0;
    if (word === Poison.Word) return "was never written, or was read from an object that had been moved or freed";
    if (word === NULL || word & 1 || (address >= stackTop && address < bytes)) return undefined;
    if (address < stackTop)
      return `is ${address}, which is an address on the stack, or an integer without its low bit set`;
    if (word === owner) return "is the object itself";
    return this.#heap.typeOf(word) ? undefined : `is 0x${address.toString(16)}, where no object starts`;
  }
}
