import { InvalidReferenceError, type Ref, type Space } from "@catalpa/alloc";
import { showAddress } from "@catalpa/alloc/internal";
import { Header } from "@catalpa/alloc/layout";
import { PageField } from "@catalpa/pages/layout";

/**
 * Holds what is waiting to be counted down or freed: decrements that it has yet to apply, and dead objects.
 * The collector calls it only when counts may go down, so it may keep either for as long as it likes.
 */
export interface GarbageQueue {
  /** Whether nothing is waiting. */
  readonly isEmpty: boolean;
  /** A root has let go of this old object. Decrement it once, now or in a later `release`. */
  drop(ref: Ref): void;
  /** Works until about `budgetBytes` are freed, or for as long as that would take. It must get on, however small the budget. */
  release(budgetBytes: number): void;
  /** For the verifier. Visits each dead object once, and a live one once for each decrement that it is owed. */
  forEachWaiting(visit: (ref: Ref) => void): void;
}

/**
 * What a queue can do to old objects, during its `drop` and `release`.
 *
 * ```
 *  live ──decrement, at the last count──► dead ──decrement each child, then free──► gone
 * ```
 */
export interface OldSpace {
  /** The built-in queue, with its WebAssembly loop. Return it, pass some drops on to it, or leave it alone. */
  readonly deadQueue: GarbageQueue;
  /** Takes one count from a live object, and returns whether that has made it dead. */
  decrement(ref: Ref): boolean;
  /** Visits each of an object's references that has a count. */
  forEachChild(ref: Ref, visit: (child: Ref) => void): void;
  /** Frees a dead object, in `release` only, and returns its bytes. It leaves the counts of its children alone. */
  free(ref: Ref): number;
}

export class CheckedOldSpace implements OldSpace {
  /** The method of the queue that is running. */
  call: "none" | "drop" | "release" = "none";
  decrements: number = 0;
  readonly #space: Space;

  constructor(
    space: Space,
    readonly deadQueue: GarbageQueue,
  ) {
    this.#space = space;
  }

  readonly decrement = (ref: Ref): boolean => {
    const { words, counts } = this.#space;
    if (this.call === "none") throw new TypeError("A queue may decrement only during its drop or its release.");
    if (this.#tagOf(ref) !== Header.Old) refuse("decrement", ref, "live old");
    this.decrements++;
    if (!counts.decrement(ref)) return false;
    words[ref >>> 2] = (words[ref >>> 2] & Header.TypeMask) | Header.Queued;
    return true;
  };

  readonly forEachChild = (ref: Ref, visit: (child: Ref) => void): void => {
    const { words, types, core } = this.#space;
    const tag = this.#tagOf(ref);
    if (tag !== Header.Queued && tag !== Header.Old) refuse("read", ref, "old");
    const object = ref >>> 2;
    const refs = types.refsOf(words[object]);
    for (let field = object + Header.Words; field <= object + refs; field++) {
      if (core.isOnHeap(words[field])) visit(words[field] as Ref);
    }
  };

  readonly free = (ref: Ref): number => {
    const { words, pages, core } = this.#space;
    if (this.call !== "release") throw new TypeError("A queue may free only during its release.");
    if (this.#tagOf(ref) !== Header.Queued) refuse("free", ref, "dead");
    const page = pages.table.pageOf(ref);
    words[ref >>> 2] = Header.Released;
    core.flipSlot(page, core.slotOf(ref));
    core.deferSlots(page, -1);
    return pages.table.get(page, PageField.SlotBytes);
  };

  /** A freed slot has no type, and so no tag. */
  #tagOf(ref: Ref): number | undefined {
    const header = this.#space.words[ref >>> 2];
    return (ref & 3) === 0 && this.#space.types.ofHeader(header) ? header & Header.TagMask : undefined;
  }
}

function refuse(verb: string, ref: Ref, kind: string): never {
  throw new InvalidReferenceError(`A queue cannot ${verb} ${showAddress(ref)}, where there is no ${kind} object.`);
}
