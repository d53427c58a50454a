import { show } from "./show.js";

/** A value does not fit its type, or breaks its invariant. Nothing has changed. */
export class ValueError extends TypeError {
  override readonly name: string = "ValueError";

  /** @param path Where the fault is, such as `value.lines[2].price`. The middle of a very long path is left out. */
  constructor(
    readonly path: string,
    problem: string,
  ) {
    super(`${path} ${problem}.`);
  }

  /** @internal The same fault under another path. */
  at(path: string): ValueError {
    return new ValueError(path, this.message.slice(this.path.length + 1, -1));
  }
}

/** What a codec throws. The walk that called it knows the path, and makes a {@link ValueError} of it. */
export class Mismatch extends Error {
  /** @param step What the path lacks, where the fault is in a part that is not packed on its own. */
  constructor(
    problem: string,
    readonly step: string = "",
  ) {
    super(problem);
  }
}

/** A `Mismatch` as the user is to see it, and any other error as it is. */
export function withPath(error: unknown, path: string): unknown {
  return error instanceof Mismatch ? new ValueError(path + error.step, error.message) : error;
}

export function mustBe(expected: string, input: unknown): Mismatch {
  return new Mismatch(`must be ${expected}, but is ${show(input)}`);
}

const ADVICE = {
  "no-scope": "A value can be used only in a scope. Do this inside heap.scope(() => …), or work with plain values.",
  "scope-ended":
    "This value's scope has ended, as it does at the first await of its body. To keep a value, put it in a cell or call heap.hold(value) before its scope ends.",
  "scope-awaited":
    "This value's scope ended at an await, or when its task finished. " +
    "Call heap.hold(value) before the await, and get the value from the handle in a new scope after it.",
  released: "This store, snapshot, cell or handle has been released. Release it once, after its last use.",
  "iterator-ended":
    "This iterator seemed abandoned, and was ended to make room, since its store has changed. " +
    "Close the iterators that you do not finish, with return() or using, or iterate over a snapshot.",
  "lease-ended": "This token's lease has been released, or its heap disposed of. Ask the owner for a new token.",
  "read-only":
    "A shared value can only be read. To make new values from it, copy it to a heap of your own with toPlain.",
  "other-heap": "This value, store or cell belongs to another heap. Use that heap, or copy the data with toPlain.",
  disposed: "The heap has been disposed of, and all its values with it. Copy what you need with toPlain first.",
};

/** Something was used outside its lifetime or its heap. Nothing has changed. */
export class LifetimeError extends Error {
  override readonly name: string = "LifetimeError";

  constructor(readonly code: keyof typeof ADVICE) {
    super(ADVICE[code]);
  }
}
