// What real programs have and short random ones lack. They judge only whether a strategy is correct.

import { NULL, type ObjectType, type Ref, allocate } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import type { Heap } from "../heap.js";
import { type Random, randomFrom } from "./random-program.js";

export interface LargeProgram {
  /** It completes "In a program with …". */
  readonly has: string;
  /** It leaves no object rooted. Throws if it reads what it has not written. */
  run(heap: Heap, mayPointInside: boolean): void;
}

/** More than 16 bits count. */
const MANY = 70_000;
const GLOBALS = 300;
const ROUNDS = 40;
const MAX_FRAME_WORDS = 12;
/** The stack goes up and down between these depths. */
const DEPTHS = [3, 40, 300, 5000];
const BOX_WORDS = [1, 3, 40];
const WIDE_REFS = 500;

function wordOf(ref: Ref, field: number): number {
  return (ref >>> 2) + Header.Words + field;
}

/** Roots whose objects each hold a number of their own. */
class NumberedRoots {
  readonly #heap: Heap;
  readonly #random: Random = randomFrom(1);
  readonly #types: readonly ObjectType[];
  readonly #mayPointInside: boolean;
  /** By place on the stack, the object that its word stands for and that object's number. */
  readonly #expected: [ref: Ref, number: number][] = [];
  #count: number = 0;

  constructor(heap: Heap, mayPointInside: boolean) {
    this.#heap = heap;
    this.#types = BOX_WORDS.map((words) => heap.defineType({ name: `box of ${words}`, refs: 0, words }));
    this.#mayPointInside = mayPointInside;
  }

  create(type: ObjectType = this.#types[0]): [ref: Ref, number: number] {
    const ref = allocate(this.#heap, type);
    return [ref, (this.#heap.words[wordOf(ref, 0)] = ++this.#count)];
  }

  /** Puts a new word at a place, or on top. It may be null, or stand for the same object as its neighbour. */
  set(slot: number): void {
    const [random, expected, { stack }] = [this.#random, this.#expected, this.#heap];
    const [choice, type] = [random(10), this.#types[random(this.#types.length)]];
    const [ref] = (expected[slot] =
      choice === 0 ? [NULL as Ref, 0] : choice === 1 && slot > 0 ? expected[slot - 1] : this.create(type));
    const word = this.#mayPointInside && choice > 6 ? (ref + 1 + random(4 * (Header.Words + type.words) - 1)) | 0 : ref;
    if (slot === stack.depth) stack.push(word);
    else stack.set(slot, word);
  }

  /** Returns from frames and calls others, until the stack is so deep. */
  goTo(depth: number): void {
    const { stack } = this.#heap;
    stack.unwind(Math.max(0, Math.min(depth, stack.depth) - this.#random(MAX_FRAME_WORDS)));
    this.#expected.length = stack.depth;
    while (stack.depth < depth) this.set(stack.depth);
  }

  check(others: readonly (readonly [Ref, number])[]): void {
    for (const [ref, number] of [...this.#expected, ...others])
      if (ref !== NULL && (!this.#heap.typeOf(ref) || this.#heap.words[wordOf(ref, 0)] !== number))
        throw new Error("An object that a root refers to has been moved or freed.");
  }
}

function deepStacks(heap: Heap, mayPointInside: boolean): void {
  const [roots, random] = [new NumberedRoots(heap, mayPointInside), randomFrom(2)];
  const globals = Array.from({ length: GLOBALS }, () => heap.defineGlobal());
  const inGlobals: [Ref, number][] = globals.map(() => [NULL as Ref, 0]);
  for (let round = 0; round < ROUNDS; round++) {
    // Every other time it comes back to the same depth, with other frames on top.
    roots.goTo(
      round === ROUNDS - 2 ? MANY : round % 2 === 1 ? heap.stack.depth : 1 + random(DEPTHS[random(DEPTHS.length)]),
    );
    for (let changes = random(4); changes > 0; changes--) roots.set(random(heap.stack.depth));
    for (const at of [random(GLOBALS), GLOBALS - 1]) globals[at].set((inGlobals[at] = roots.create())[0]);
    heap.collect();
    roots.check(inGlobals);
  }
  heap.stack.unwind(0);
  for (const global of globals) global.set(NULL);
}

/** Drops the root on top of the stack, and collects until all that only it reached should have gone. */
function dropAndExpect(heap: Heap, liveObjects: number): void {
  heap.collectAll();
  heap.stack.pop();
  heap.collect();
  heap.collectAll();
  const found = heap.stats().liveObjects;
  if (found !== liveObjects)
    throw new Error(`After collectAll the heap has ${found} objects, where the program has ${liveObjects}.`);
}

/** One object has very many parents: the links of a long list, the fields of wide objects, and handles. */
function manyParents(heap: Heap): void {
  const { stack, words, handles } = heap;
  const [link, wide] = [2, WIDE_REFS].map((refs) => heap.defineType({ name: `node of ${refs}`, refs, words: 0 }));
  const node = (type: ObjectType, fieldAt: (field: number) => number): Ref => {
    const ref = allocate(heap, type);
    for (let field = 0; field < type.refs; field++) words[wordOf(ref, field)] = fieldAt(field);
    return ref;
  };
  const shared = stack.get(stack.push(node(link, () => NULL))) as Ref;
  for (const type of [link, wide]) {
    const top = stack.push(NULL);
    for (let parents = 0; parents < MANY; parents += type.refs - 1)
      stack.set(
        top,
        node(type, (field) => (field === 0 ? stack.get(top) : shared)),
      );
    dropAndExpect(heap, 1);
  }
  const held = Array.from({ length: MANY }, (_, i) => handles.create(i % 8 === 0 ? node(link, () => shared) : shared));
  heap.collectAll();
  for (const handle of held) handles.release(handle);
  dropAndExpect(heap, 0);
}

export const LARGE_PROGRAMS: readonly LargeProgram[] = [
  { has: "deep stacks and many globals", run: deepStacks },
  { has: "an object with thousands of parents that die together", run: manyParents },
];
