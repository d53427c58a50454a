import type { Handle, Ref } from "@catalpa/alloc";
import { keepFromProxies } from "@catalpa/pages/internal";
import { type Codec, Fit, type Runtime } from "./codec.js";
import { LifetimeError } from "./errors.js";
import { MARK, createMark } from "./mark.js";
import { INSPECT, type Printer } from "./print.js";
import type { ScopeState } from "./scope-stack.js";
import { isOfAnotherCopy, markCopy, show } from "./show.js";

/** The method by which a value prints itself, in a scope of its own. */
export const PRINT: unique symbol = Symbol("print");
export declare const PLAIN_FORM: unique symbol;

interface Insides {
  codec(value: Value): Codec;
  scope(value: Value): ScopeState;
  handle(value: Value): Handle<Ref>;
}
let insides: Insides;

/**
 * A value on the heap, used in place. It is valid until its scope ends. Its insides are private, and are reached by the
 * functions below, so that no field of a record can hide them and no user can see an address.
 */
export abstract class Value<PlainForm = unknown> {
  declare readonly [PLAIN_FORM]: PlainForm;
  /** @internal */
  readonly [MARK]: unknown = createMark();
  readonly #codec: Codec;
  readonly #scope: ScopeState;
  readonly #handle: Handle<Ref>;

  static {
    insides = { codec: (value) => value.#codec, scope: (value) => value.#scope, handle: (value) => value.#handle };
    keepFromProxies(this, "Value");
    markCopy(this);
  }

  /** @internal */
  constructor(codec: Codec, ref: Ref) {
    const { scopes } = codec.runtime;
    this.#codec = codec;
    this.#scope = scopes.current;
    this.#handle = scopes.hold(this.#scope, ref);
  }

  /** The plain value, for `JSON.stringify`. */
  toJSON(): unknown {
    return this.#codec.runtime.unpack(this.#codec, refOf(this));
  }

  /** @internal */
  [INSPECT](...printer: Printer): string {
    const { runtime, name } = this.#codec;
    if (this.#scope.ended || runtime.isDisposed) return `[${name}, no longer valid]`;
    return runtime.scopes.run(() => this[PRINT](...printer));
  }

  /** @internal */
  abstract [PRINT](...printer: Printer): string;
}

/** A codec is given its class of views, which in turn uses the codec. */
export type ViewClass = new (codec: Codec, ref: Ref) => Value;

/** What has a length and no elements is copied as zeros or undefineds by built-ins such as `Buffer.from`. They start at 0. */
export function refuseIndexing(type: { readonly prototype: object }, name: string): void {
  Object.defineProperty(type.prototype, 0, {
    get(this: { length: number }): undefined {
      if (!(this instanceof Value) || this.length === 0) return undefined;
      throw new TypeError(
        `A ${name} on a heap has no indexed elements. Use its at method, iterate it, or copy it with toPlain.`,
      );
    },
  });
}

export function codecOf<C extends Codec = Codec>(value: Value): C {
  if (value instanceof Value) return insides.codec(value) as C;
  throw new TypeError(
    `Expected a value on a heap, but got ${show(value)}.${MARK in Object(value) && !isOfAnotherCopy(value) ? " Get the value from a cell or a handle with get(), and from a store with view()." : ""}`,
  );
}

export function fitOf(codec: Codec, input: unknown): Fit {
  return input instanceof Value && codecOf(input) === codec ? Fit.Same : codec.fit(input);
}

export function scopeOf(value: Value): ScopeState {
  return insides.scope(value);
}

/** Where the value is now. Throws if it is no longer valid, or is not on the heap of `expected`. */
export function refOf(value: Value, expected?: Runtime): Ref {
  const { runtime } = codecOf(value);
  if (expected && expected !== runtime) throw new LifetimeError("other-heap");
  runtime.checkOpen();
  insides.scope(value).checkOpen();
  return runtime.get(insides.handle(value));
}

/** A value of the same type as `value`, at the address that `make` returns. What `make` pins is unpinned afterwards. */
export function derived<V extends Value>(value: V, make: () => Ref): V {
  const codec = codecOf(value);
  refOf(value);
  return codec.view(codec.runtime.operate(make)) as V;
}

/** The same for an edit that only takes something out. A full heap lets a cell keep what comes of it. */
export function reduced<V extends Value>(value: V, make: () => Ref): V {
  const result = derived(value, make);
  if (refOf(result) !== refOf(value)) scopeOf(result).hasShrunk = true;
  return result;
}
