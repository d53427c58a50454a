// The worker's side of the protocol in `src/release-worker.ts`. Only WebAssembly is built from it.

import {
  type bool,
  compareExchange,
  type i32,
  min,
  notify,
  read,
  waitWhile,
  writeAtomically,
} from "@catalpa/pages/primitives";
import { Control, Slice, Turn } from "../src/layout.js";
import { isDeadQueueEmpty } from "./dead-queue.js";
import { releaseDead } from "./release.js";

export { releaseOnPage } from "./release.js";

/** Waits for a grant, or releases one slice. Returns false when the heap has closed. */
export function work(controlWord: i32): bool {
  const turn = (controlWord + Control.Turn) * 4;
  const bytesLeft = (controlWord + Control.BytesLeft) * 4;
  writeAtomically((controlWord + Control.HasStarted) * 4, 1);

  const found = compareExchange(turn, Turn.Granted, Turn.Working);
  if (found === Turn.Closed) return false;
  if (found !== Turn.Granted) {
    waitWhile(turn, found);
    return true;
  }

  const left = read(bytesLeft, 0) - releaseDead(min(read(bytesLeft, 0), Slice.Bytes), Slice.Bytes);
  writeAtomically(bytesLeft, left);
  const hasMore = left > 0 && !isDeadQueueEmpty();
  if (compareExchange(turn, Turn.Working, hasMore ? Turn.Granted : Turn.Idle) === Turn.Recalled) {
    compareExchange(turn, Turn.Recalled, Turn.Idle);
    notify(turn);
  }
  return true;
}
