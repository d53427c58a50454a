import type { KeyTree, Owner } from "../trees/key-tree.js";

/** A version of a store that somebody else can see, and so every node that was made up to its epoch. */
export interface Escape {
  readonly epoch: number;
  users: number;
  older: Escape | undefined;
  newer: Escape | undefined;
}

/**
 * Which of its nodes a store may write in place: those that it has made since the newest version that is still in use
 * elsewhere. When that version is let go, the nodes are the store's own again. Every step takes constant time.
 *
 * Invariant: `epoch` is later than `sharedUpTo`, and no escaped version has a node of a later epoch than that.
 */
export class Ownership implements Owner {
  epoch: number;
  sharedUpTo: number;
  readonly #tree: KeyTree;
  /** The newest epoch that has escaped with no word of its end. A store may start with any nodes that exist. */
  #lostUpTo: number;
  #newest: Escape | undefined;

  constructor(tree: KeyTree) {
    this.#tree = tree;
    this.sharedUpTo = this.#lostUpTo = tree.lastEpoch;
    this.epoch = ++tree.lastEpoch;
  }

  /** Lets the present version be seen, or an escaped one by one more user, until `end`. */
  escape(escaped?: Escape): Escape {
    if (escaped) {
      escaped.users++;
      return escaped;
    }
    const escape: Escape = { epoch: this.epoch, users: 1, older: this.#newest, newer: undefined };
    if (this.#newest) this.#newest.newer = escape;
    this.#newest = escape;
    this.sharedUpTo = this.epoch;
    this.epoch = ++this.#tree.lastEpoch;
    return escape;
  }

  end(escape: Escape): void {
    if (--escape.users > 0) return;
    const { older, newer } = escape;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    escape.older = escape.newer = undefined;
    this.sharedUpTo = Math.max(this.#lostUpTo, this.#newest?.epoch ?? 0);
  }

  /** For a store that takes over another's version, which may have any nodes that exist. */
  shareAll(): void {
    this.sharedUpTo = this.#lostUpTo = this.#tree.lastEpoch;
    this.epoch = ++this.#tree.lastEpoch;
  }

  /** Like `escape`, for a view, which may be put into any other value. */
  escapeForGood(escaped?: Escape): void {
    const escape = this.escape(escaped);
    this.#lostUpTo = Math.max(this.#lostUpTo, escape.epoch);
    this.end(escape);
  }
}
