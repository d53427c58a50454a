import { show } from "./show.js";

export function checkFunction(callback: unknown, what: string): void {
  if (typeof callback !== "function") throw new TypeError(`${what} takes a function, but got ${show(callback)}.`);
}

/** Calls a function whose effects are to apply at once, and so refuses one that is async, or a generator. */
export function callNow<A, R>(what: string, callback: (argument: A) => R, argument: A): R {
  checkFunction(callback, what);
  const tag = (callback as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  const isAsync = tag !== undefined && /Async|Generator/.test(tag);
  const result = isAsync ? undefined : callback(argument);
  if (!isAsync && typeof (result as PromiseLike<unknown> | undefined)?.then !== "function") return result as R;
  throw new TypeError(
    `${what} cannot wait for a promise or a generator. Await what it needs first, and give it a synchronous function.`,
  );
}
