// AssemblyScript: what the traces share. src/trace.ts defines `takeBatch`.

import { WORD, prefetchChildren } from "../../alloc/kernel/space";
import { Trace, Wide } from "../src/layout";

/** The addresses of the {@link Trace} and of the work list. */
export declare const state: i32;
export declare const base: i32;

/** Tells TypeScript which fields are left for it, and returns the top of the work list as a word. */
export function stop(field: i32, last: i32, top: i32): i32 {
  store<i32>(state, field >>> 2, Trace.RestFirst * WORD);
  store<i32>(state, last >>> 2, Trace.RestLast * WORD);
  return top >>> 2;
}

/** Sets a wide object aside for its batch. */
export function wait(ref: i32): void {
  const wideTop = load<i32>(state, Trace.WideTop * WORD);
  store<i32>(wideTop * WORD, ref);
  store<i32>(state, wideTop + 1, Trace.WideTop * WORD);
}

export function takeBatch(top: i32): i32 {
  const end = load<i32>(state, Trace.WideTop * WORD);
  const first = max(load<i32>(state, Trace.WideBase * WORD), end - Wide.Batch);
  let sink = 0;
  for (let waiting = first; waiting !== end; waiting++) {
    const object = load<i32>(waiting * WORD);
    store<i32>(top++ * WORD, object);
    sink ^= prefetchChildren(object);
  }
  store<i32>(state, first, Trace.WideTop * WORD);
  store<i32>(state, sink, Trace.Sink * WORD);
  return top;
}
