/** What a root strategy is given, once in each collection. It is valid only during that call. */
export interface RootScan {
  /** How many words the shadow stack and the globals hold. */
  readonly length: number;
  /** One of those words: the stack from its bottom, and then the globals. */
  at(index: number): number;
  /** Adds the object that `word` points at or into, if there is one. Any number is safe. */
  addAmbiguous(word: number): void;
  /** Adds the object at `ref`, and throws if there is none. Null is ignored. `what` names the root in the error. */
  addExact(ref: number, what?: string): void;
}

/**
 * How roots are found. Every object that `scan` adds stays alive, and in place, until the next collection. It must add
 * at least what the stack and the globals refer to. If it throws, the collection is abandoned and nothing has changed.
 */
export interface RootStrategy {
  readonly name: string;
  /** Says that it knows which words are references, so that the verifier lets it pass over one that looks like one. */
  readonly hasStackMaps?: boolean;
  scan(roots: RootScan): void;
}

/** The paper's strategy: a word is a root if it points anywhere into an object, whatever it was meant to be. */
export const conservativeRoots: RootStrategy = Object.freeze({
  name: "conservative",
  scan(roots: RootScan): void {
    for (let i = 0, { length } = roots; i < length; i++) roots.addAmbiguous(roots.at(i));
  },
});

/** Every word is null or a reference. Nothing is retained by accident, and any other word is reported as an error. */
export const preciseRoots: RootStrategy = Object.freeze({
  name: "precise",
  scan(roots: RootScan): void {
    for (let i = 0, { length } = roots; i < length; i++) {
      roots.addExact(roots.at(i), "With precise roots, a word on the shadow stack");
    }
  },
});
