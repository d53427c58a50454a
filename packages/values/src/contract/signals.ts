import { OptionError } from "@catalpa/pages";
import { show } from "./show.js";

export interface AbortOptions {
  /** Aborting it rejects the call with its reason, and a save then leaves the old file as it was. */
  readonly signal?: AbortSignal;
}

/** Throws its reason if it has been aborted. */
export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function")
    throw new OptionError("signal", `must be an AbortSignal, but is ${show(signal)}.`);
  signal?.throwIfAborted();
}

/** For what may never settle by itself. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    void promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
