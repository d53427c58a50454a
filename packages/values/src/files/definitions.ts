import type { Handle, Ref } from "@catalpa/alloc";
import type { Runtime } from "../contract/codec.js";
import { damaged } from "./errors.js";
import type { Match } from "./matching.js";

/** The names of a dictionary's keys, and the keys themselves once a dictionary has needed them. */
export interface Names {
  readonly names: readonly string[];
  keys?: Handle<Ref>;
  /** Whether it is a definition's, and so may be used again. */
  isDefined?: boolean;
}

/** What a definition is as one type of this heap. One that breaks an invariant matters only if it is used as that type. */
export type Defined = Handle<Ref> | Names | Error;

interface Definition {
  readonly isKept: boolean;
  readonly byMatch: Map<Match, Defined>;
}

/** The definitions of one checkpoint. A reference can only name an earlier one, so there is no cycle. */
export class Definitions {
  readonly #runtime: Runtime;
  readonly #byNumber: Map<number, Definition> = new Map();
  readonly #used: number[] = [];
  #count: number = 0;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** Adds the next, which `fill` gives its values. It cannot see itself meanwhile. */
  add(isKept: boolean, fill: (byMatch: Map<Match, Defined>) => void): void {
    const definition: Definition = { isKept, byMatch: new Map() };
    try {
      fill(definition.byMatch);
    } finally {
      this.#byNumber.set(this.#count++, definition);
    }
    this.dropUsed();
  }

  get(number: number, match: Match): Handle<Ref> | Names {
    const definition = this.#byNumber.get(number);
    const defined = definition?.byMatch.get(match);
    if (defined === undefined) throw damaged(`it refers to definition ${number}, and has none of that type`);
    if (defined instanceof Error) throw defined;
    if (!definition?.isKept) this.#used.push(number);
    return defined;
  }

  /** Call it after each definition and each entry. Those that are not kept serve only one. */
  dropUsed(): void {
    while (this.#used.length > 0) this.#drop(this.#used.pop() as number);
  }

  clear(): void {
    for (const number of this.#byNumber.keys()) this.#drop(number);
    this.#count = this.#used.length = 0;
  }

  #drop(number: number): void {
    for (const defined of this.#byNumber.get(number)?.byMatch.values() ?? []) {
      const handle = typeof defined === "number" ? defined : (defined as Names).keys;
      if (handle !== undefined) this.#runtime.release(handle);
    }
    this.#byNumber.delete(number);
  }
}
