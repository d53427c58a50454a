import {
  type Global,
  HeapExhaustedError,
  type Mutator,
  type Null,
  type ObjectType,
  type Ref,
  Space,
  type TypeLayout,
} from "@catalpa/alloc";
import { showBytes } from "@catalpa/pages/checks";
import { Roots } from "./roots.js";

/** The least that is a {@link Mutator}: an allocator and roots, with no collector. It fills its space and then throws. */
export function createArena(space: Space = new Space()): Mutator {
  const roots = new Roots(space);
  return {
    words: space.words,
    stack: roots.stack,
    handles: roots.handles,
    disposed: false,
    checkRef: space.core.isStressed ? (ref: number, what: string): ObjectType => space.checkRef(ref, what) : undefined,
    defineType: (layout: TypeLayout): ObjectType => space.types.define(layout),
    defineGlobal: <T extends Ref | Null>(): Global<T> => roots.globals.define<T>(),
    collect: (): void => undefined,
    refill(type: ObjectType): void {
      if (space.refill(type)) return;
      throw new HeapExhaustedError(`The arena is full at ${showBytes(space.pages.maxHeapBytes)}, and never collects.`);
    },
  };
}
