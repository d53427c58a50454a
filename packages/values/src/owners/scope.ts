import { keepFromProxies } from "@catalpa/pages/internal";
import type { Runtime } from "../contract/codec.js";
import type { ScopeState } from "../contract/scope-stack.js";
import type { Input, Type, View } from "../contract/type.js";
import { Value, codecOf, refOf, scopeOf } from "../contract/value.js";
import { pack } from "../walks/pack.js";

/**
 * A stretch of synchronous code in which values are used in place. A value that is made or read belongs to the innermost
 * open scope, and is valid until that ends.
 */
export interface Scope extends Disposable {
  /** Puts a value on the heap. The result belongs to this scope. */
  make<T extends Type>(type: T, input: Input<T>): View<T>;
  /** Ends the scope, and any scope inside it. Ending it again does nothing. */
  end(): void;
}

class OpenScope implements Scope {
  readonly #runtime: Runtime;
  readonly #state: ScopeState;

  static {
    keepFromProxies(this, "Scope");
  }

  constructor(runtime: Runtime, state: ScopeState) {
    this.#runtime = runtime;
    this.#state = state;
  }

  make<T extends Type>(type: T, input: Input<T>): View<T> {
    const codec = this.#runtime.codecFor(type);
    this.#state.checkOpen();
    const item = pack(codec, input, "value");
    return this.#runtime.scopes.within(this.#state, () => codec.view(item)) as View<T>;
  }

  end(): void {
    this.#runtime.scopes.end(this.#state);
  }

  [Symbol.dispose](): void {
    this.end();
  }
}

export function openScope(runtime: Runtime): Scope {
  return new OpenScope(runtime, runtime.scopes.open());
}

/** Runs `body` in a scope. A value of that scope which it returns is handed on to the scope around it, if there is one. */
export function runInScope<R>(runtime: Runtime, body: (scope: Scope) => R): R {
  const { scopes } = runtime;
  return scopes.run((state) => {
    const result = body(new OpenScope(runtime, state));
    const { outer } = state;
    if (!(result instanceof Value) || scopeOf(result) !== state || !outer || state.ended) return result;
    return scopes.within(outer, () => codecOf(result).view(refOf(result))) as R;
  });
}
