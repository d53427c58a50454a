import { NULL, type Null, type Ref, type Space } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { PageField, PageState } from "@catalpa/pages/layout";

/**
 * An entry, by word offset.
 *
 * ```
 *  ┌──────────┬──────┐
 *  │ original │ copy │
 *  └──────────┴──────┘
 * ```
 */
enum Entry {
  Original = 0,
  Copy = 1,
  Words = 2,
}

const MIN_ENTRIES = 4096;
const ENTRIES_PER_OBJECT = 1.5;
/** An object's entry is among so many from the one that its address picks. */
const PROBES = 8;
const NO_PLACE = -1;
const SPREAD = 0x9e3779b1;

/**
 * The copies of shared objects, so that all parents of one get the same copy. An entry is only a hint, and holds nothing alive:
 * either object may have been freed or written since. It is believed if the two are still equal, word for word.
 */
export class KnownCopies {
  readonly #space: Space;
  /** Made when the first shared object is copied. */
  #entries: Int32Array | undefined;
  #shift: number = 0;

  constructor(space: Space) {
    this.#space = space;
  }

  get bytes(): number {
    return this.#entries?.byteLength ?? 0;
  }

  /** Before a pass. What the last one has left is kept if there is room, since some parents were young then. */
  expect(objects: number): void {
    const shift = Math.clz32(Math.max(MIN_ENTRIES, ENTRIES_PER_OBJECT * objects) - 1);
    if (this.#entries && this.#shift <= shift) return;
    this.#entries = undefined;
    this.#shift = shift;
  }

  find(original: Ref): Ref | Null {
    const entries = this.#entries;
    for (let probe = 0; entries && probe < PROBES; probe++) {
      const at = this.#placeOf(original, probe);
      if (entries[at + Entry.Original] === NULL) break;
      if (entries[at + Entry.Original] !== original) continue;
      const copy = entries[at + Entry.Copy] as Ref;
      return copy !== NULL &&
        this.#space.objectAt(copy) === copy &&
        !this.#isLeaving(copy) &&
        this.#areEqual(original, copy)
        ? copy
        : NULL;
    }
    return NULL;
  }

  /** Records what `copy` returns. Returns null, and does not call it, if there is no room for that. */
  add(original: Ref, copy: (original: Ref) => Ref | Null): Ref | Null {
    const entries = (this.#entries ??= new Int32Array(Entry.Words << (32 - this.#shift)));
    let place = NO_PLACE;
    for (let probe = 0; probe < PROBES && place === NO_PLACE; probe++) {
      const at = this.#placeOf(original, probe);
      const other = entries[at + Entry.Original];
      if (other === NULL || other === original || !this.#isLeaving(other)) place = at;
    }
    if (place === NO_PLACE) return NULL;
    const made = copy(original);
    entries[place + Entry.Original] = original;
    entries[place + Entry.Copy] = made;
    return made;
  }

  clear(): void {
    this.#entries = undefined;
  }

  #placeOf(ref: number, probe: number): number {
    return (((Math.imul(ref, SPREAD) >>> this.#shift) + probe) & (-1 >>> this.#shift)) * Entry.Words;
  }

  #isLeaving(ref: number): boolean {
    const { table } = this.#space.pages;
    return table.get(table.pageOf(ref), PageField.State) === PageState.Compacting;
  }

  #areEqual(a: Ref, b: Ref): boolean {
    const { words, types } = this.#space;
    if ((words[a >>> 2] ^ words[b >>> 2]) & (Header.TypeMask | Header.TagMask)) return false;
    const type = types.ofHeader(words[a >>> 2]);
    for (let i = type ? type.refs + type.words : 0; i > 0; i--) {
      if (words[(a >>> 2) + i] !== words[(b >>> 2) + i]) return false;
    }
    return true;
  }
}
