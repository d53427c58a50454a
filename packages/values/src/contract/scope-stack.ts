import type { Handle, Handles, Null, Ref } from "@catalpa/alloc";
import { LifetimeError } from "./errors.js";

/** What scopes need of a heap. */
export interface ScopeHost {
  readonly handles: Handles;
  /** Throws if the heap has gone. */
  checkOpen(): void;
  /** Releases a handle, unless the whole heap has gone. */
  release(handle: Handle): void;
}

/** Waits for the synchronous code to end. It leads to its heap only while a scope is open, so it keeps none alive. */
interface Watch {
  isWaiting: boolean;
  endAll: (() => void) | undefined;
}

function startWatch(): Watch {
  const watch: Watch = { isWaiting: true, endAll: undefined };
  void Promise.resolve().then(() => {
    watch.isWaiting = false;
    watch.endAll?.();
  });
  return watch;
}

/** The handles of the values that were made or read in one scope. */
export class ScopeState {
  readonly handles: Handle[] = [];
  /** Whether something was taken out of a collection in it. */
  hasShrunk: boolean = false;
  onEnd: (() => void) | undefined;
  ended: "scope-ended" | "scope-awaited" | undefined;

  constructor(readonly outer: ScopeState | undefined) {}

  checkOpen(): void {
    if (this.ended) throw new LifetimeError(this.ended);
  }
}

/**
 * The open scopes of one heap. A new value belongs to the innermost. Values are held by handles and not on the shadow
 * stack, so a scope may have any number of them, and they pin nothing.
 *
 * No scope outlives the synchronous code that opened it. Otherwise two async functions would take turns at being the
 * innermost, and end each other's values.
 */
export class ScopeStack {
  readonly #runtime: ScopeHost;
  #innermost: ScopeState | undefined;
  /** During `within`, the scope that stands in for one that was innermost. */
  #standIn: { readonly scope: ScopeState; readonly of: ScopeState | undefined } | undefined;
  #watch: Watch | undefined;

  constructor(runtime: ScopeHost) {
    this.#runtime = runtime;
  }

  get current(): ScopeState {
    if (this.#standIn && this.#standIn.of === this.#innermost) return this.#standIn.scope;
    if (this.#innermost) return this.#innermost;
    throw new LifetimeError("no-scope");
  }

  get hasShrunk(): boolean {
    return this.#innermost?.hasShrunk ?? false;
  }

  count(): { scopes: number; values: number } {
    let [scopes, values] = [0, 0];
    for (let scope = this.#innermost; scope; scope = scope.outer, scopes++) values += scope.handles.length;
    return { scopes, values };
  }

  open(): ScopeState {
    this.#runtime.checkOpen();
    if (!this.#watch?.isWaiting) this.#watch = startWatch();
    this.#watch.endAll = this.#endAll;
    return (this.#innermost = new ScopeState(this.#innermost));
  }

  /** Ends a scope, and those inside it. */
  end(scope: ScopeState, reason: ScopeState["ended"] = "scope-ended"): void {
    while (!scope.ended) {
      const innermost = this.#innermost as ScopeState;
      innermost.ended = reason;
      this.#innermost = innermost.outer;
      for (let handle; (handle = innermost.handles.pop()) !== undefined;) this.#runtime.release(handle);
      innermost.onEnd?.();
    }
    if (!this.#innermost && this.#watch) this.#watch.endAll = undefined;
  }

  /** Runs `body` in a scope of its own. */
  run<T>(body: (scope: ScopeState) => T): T {
    const scope = this.open();
    try {
      return body(scope);
    } finally {
      this.end(scope);
    }
  }

  /** Runs `make` as if an open scope were the innermost. A listener may open and end scopes meanwhile. */
  within<T>(scope: ScopeState, make: () => T): T {
    scope.checkOpen();
    if (scope === this.#innermost) return make();
    const before = this.#standIn;
    this.#standIn = { scope, of: this.#innermost };
    try {
      return make();
    } finally {
      this.#standIn = before;
    }
  }

  /** Holds an object until `scope` ends. It may collect. */
  hold<T extends Ref | Null>(scope: ScopeState, ref: T): Handle<T> {
    const { handles } = this.#runtime;
    const handle = handles.createUnchecked ? handles.createUnchecked(ref) : handles.create(ref);
    if (scope.ended) this.#runtime.release(handle);
    scope.checkOpen();
    scope.handles.push(handle);
    return handle;
  }

  readonly #endAll = (): void => {
    while (this.#innermost) this.end(this.#innermost, "scope-awaited");
  };
}
