import { readOptions } from "@catalpa/pages/checks";
import { ValueError } from "../contract/errors.js";
import { show } from "../contract/show.js";
import { type AbortOptions, checkSignal, unlessAborted } from "../contract/signals.js";
import type { OwnedHandle } from "./owned-handle.js";
import { Turns } from "./turns.js";

type Pairs = Iterable<unknown> | AsyncIterable<unknown>;

/** Reads an async iterable, and ends when a signal is aborted though that has stalled. */
function abortable(pairs: AsyncIterable<unknown>, signal: AbortSignal): AsyncIterable<unknown> {
  const iterator = pairs[Symbol.asyncIterator]();
  const close = async (): Promise<IteratorResult<unknown>> =>
    (await iterator.return?.()) ?? { done: true, value: undefined };
  const next = (): Promise<IteratorResult<unknown>> =>
    unlessAborted(Promise.resolve(iterator.next()), signal).catch((error: unknown) => {
      if (signal.aborted) close().catch(() => undefined);
      throw error;
    });
  return { [Symbol.asyncIterator]: () => ({ next, return: close }) };
}

/** Gives each pair to `set`, with turns between. */
export async function fill(
  hold: OwnedHandle,
  pairs: Pairs,
  set: (key: unknown, value: unknown) => void,
  options: AbortOptions = {},
): Promise<void> {
  const isAsync = typeof (pairs as AsyncIterable<unknown> | undefined)?.[Symbol.asyncIterator] === "function";
  if (
    typeof pairs === "string" ||
    (!isAsync && typeof (pairs as Iterable<unknown> | undefined)?.[Symbol.iterator] !== "function")
  )
    throw new TypeError(`fill takes an iterable or an async iterable of [key, value] pairs, but got ${show(pairs)}.`);
  const { signal } = readOptions(options, ["signal"]);
  checkSignal(signal);
  hold.check();
  const turns = new Turns(hold.runtime, signal);
  let index = 0;
  const add = (pair: unknown): boolean => {
    if (!Array.isArray(pair) || pair.length !== 2)
      throw new ValueError(`entries[${index}]`, `must be a [key, value] pair, but is ${show(pair)}`);
    try {
      set(pair[0], pair[1]);
    } catch (error) {
      throw error instanceof ValueError ? error.at(`entries[${index}].${error.path}`) : error;
    }
    index++;
    return turns.isDue();
  };
  // No part of it belongs to a batch that is open at the call.
  await turns.next();
  if (!isAsync) for (const pair of pairs as Iterable<unknown>) if (add(pair)) await turns.next();
  if (isAsync)
    for await (const pair of signal ? abortable(pairs as AsyncIterable<unknown>, signal) : pairs)
      if (add(pair)) await turns.next();
}
