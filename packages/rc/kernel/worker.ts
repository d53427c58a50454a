// AssemblyScript: the worker's side of the protocol in src/release-worker.ts.

import { WORD } from "../../alloc/kernel/space";
import { Paging } from "../../pages/src/layout";
import { Control, Slice, Turn } from "../src/layout";
import { queue, release } from "./release";

export { releasePage } from "./release";

/** Waits for a grant, or releases one slice. Returns false when the heap has closed. */
export function work(controlWord: i32): bool {
  const turn = (controlWord + Control.Turn) * WORD;
  const bytesLeft = (controlWord + Control.BytesLeft) * WORD;
  atomic.store<i32>((controlWord + Control.HasStarted) * WORD, 1);

  const found = atomic.cmpxchg<i32>(turn, Turn.Granted, Turn.Working);
  if (found === Turn.Closed) return false;
  if (found !== Turn.Granted) {
    atomic.wait<i32>(turn, found, -1);
    return true;
  }

  const left = load<i32>(bytesLeft) - release(min(load<i32>(bytesLeft), Slice.Bytes), Slice.Bytes);
  atomic.store<i32>(bytesLeft, left);
  const hasMore = left > 0 && load<i32>(queue) !== Paging.None;
  if (atomic.cmpxchg<i32>(turn, Turn.Working, hasMore ? Turn.Granted : Turn.Idle) === Turn.Recalled) {
    atomic.cmpxchg<i32>(turn, Turn.Recalled, Turn.Idle);
    atomic.notify(turn, 1);
  }
  return true;
}
