import { NULL, type Null, type ObjectType, type Ref, type Space } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { Paging } from "@catalpa/pages/layout";
import { WordTable } from "./word-table.js";

/** Something that the program did when it had allocated `time` objects. */
export type Mark = { readonly time: number } & (
  | { readonly kind: "task"; readonly name: string }
  | { readonly kind: "check"; readonly ref: Ref | Null }
  | { readonly kind: "collect" }
);

/**
 * What a recorded program did. Its objects are still in the space, since nothing is freed or moved, so all that has to
 * be noted is their order and when each was last needed. An object's time is its place in that order.
 */
export class History {
  readonly marks: Mark[] = [];
  /** How many objects there are. */
  length: number = 0;
  readonly #order: WordTable = new WordTable();
  /** By address: the time of the last allocation through which the object must be held. */
  readonly #lastUses: WordTable = new WordTable();

  constructor(readonly space: Space) {}

  add(ref: Ref): void {
    this.#order.set(this.length++, ref);
  }

  objectAt(time: number): Ref {
    return this.#order.get(time) as Ref;
  }

  typeOf(ref: Ref): ObjectType {
    return this.space.types.ofHeader(this.space.words[ref >>> 2]) as ObjectType;
  }

  fieldOf(ref: Ref, field: number): number {
    return this.space.words[(ref >>> 2) + Header.Words + field];
  }

  /** A trace has no small integers among its references, and they lead to nothing. */
  childOf(ref: Ref, field: number): Ref | Null {
    const word = this.fieldOf(ref, field);
    return word & 1 ? NULL : (word as Ref);
  }

  lastUseOf(ref: Ref): number {
    return this.#lastUses.get(ref >>> Paging.MinSlotShift);
  }

  use(ref: Ref | Null, time: number): void {
    if (ref !== NULL && this.lastUseOf(ref) < time) this.#lastUses.set(ref >>> Paging.MinSlotShift, time);
  }
}
