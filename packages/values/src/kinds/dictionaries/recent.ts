import type { Ref } from "@catalpa/alloc";
import type { Packing, Runtime } from "../../contract/codec.js";
import type { Moves } from "../../memory/moves.js";
import { ropeOn } from "../texts/codec.js";
import type { Rope } from "../texts/rope.js";

/** Longer strings seldom come again. */
const MAX_SHARED_UNITS = 48;
const MAX_SHARED_KEYS = 1024;
const MAX_STRINGS = 2 ** 15;
const MAX_KEY_LISTS = 2 ** 13;
const MAX_WITH_ONE_LAST_KEY = 32;

interface KeyList {
  readonly names: readonly string[];
  readonly ref: Ref;
}

/**
 * The short strings and the lists of keys that have been made since the last flip, so that equal ones are one object.
 *
 * It holds bare addresses. Until the next flip a new object neither moves nor is freed, and after it they are all forgotten.
 * So it keeps nothing alive, and costs a collection nothing. A heap that does not tell of its flips shares within one input.
 */
export class Recent {
  readonly #rope: Rope;
  readonly #moves: Moves | undefined;
  #flips: number = 0;
  readonly #strings: Map<string, Ref> = new Map();
  /** By their last key. */
  readonly #keyLists: Map<string | undefined, KeyList[]> = new Map();

  constructor(runtime: Runtime) {
    this.#rope = runtime.once(ropeOn);
    this.#moves = runtime.hooks?.moves;
  }

  /** The caller must pin the result. */
  string(string: string): Ref {
    if (!this.#moves || string.length > MAX_SHARED_UNITS) return this.#rope.from(string);
    this.#forgetIfStale(this.#moves);
    let ref = this.#strings.get(string);
    if (ref !== undefined) return ref;
    ref = this.#rope.from(string);
    this.#forgetIfStale(this.#moves);
    if (this.#strings.size === MAX_STRINGS) this.#strings.clear();
    this.#strings.set(string, ref);
    return ref;
  }

  /** What `create` made of the same names, or else what it makes now. The caller must pin the result. */
  keys(names: readonly string[], packing: Packing | undefined, create: (names: readonly string[]) => Ref): Ref {
    if (names.length > MAX_SHARED_KEYS) return create(names);
    if (!this.#moves) return packing ? packing.shared(JSON.stringify(names), () => create(names)) : create(names);
    this.#forgetIfStale(this.#moves);
    const last = names[names.length - 1];
    const lists = this.#keyLists.get(last) ?? [];
    for (let i = lists.length - 1; i >= 0; i--) if (areEqual(lists[i].names, names)) return lists[i].ref;

    const ref = create(names);
    this.#forgetIfStale(this.#moves);
    if (this.#keyLists.size === MAX_KEY_LISTS) this.#keyLists.clear();
    const kept = this.#keyLists.get(last) ?? [];
    if (kept.push({ names, ref }) > MAX_WITH_ONE_LAST_KEY) kept.shift();
    this.#keyLists.set(last, kept);
    return ref;
  }

  #forgetIfStale({ flips }: Moves): void {
    if (this.#flips === flips) return;
    this.#flips = flips;
    this.#strings.clear();
    this.#keyLists.clear();
  }
}

function areEqual(a: readonly string[], b: readonly string[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export function recentOn(runtime: Runtime): Recent {
  return new Recent(runtime);
}
