// V8 frees a shared memory in a full collection of its own, but knows nothing of its size, and so may not run one for a long
// time. It does know an ordinary buffer's. So when memories that may be garbage have touched enough between them, this makes
// a buffer as large and drops it untouched. V8 then does what it would have done had that much been in buffers all along.

import { MiB } from "./options.js";

/** Just over what V8 lets buffers grow by before it starts a collection. */
const PRESSURE_BYTES = 65 * MiB;
/** A memory that is not disposed of may be garbage too, once so many have been made after it. */
const RECENT_MEMORIES = 8;

/** What a memory has touched, and how much of that V8 has been told of. It does not keep the memory alive. */
export interface Usage {
  bytes: number;
  reportedBytes: number;
}

/** V8's collector serves the whole thread, so these are for the whole thread too. */
const recent: Usage[] = [];
let unreportedBytes = 0;

export function noteAbandoned(usage: Usage): void {
  unreportedBytes += usage.bytes - usage.reportedBytes;
  usage.reportedBytes = usage.bytes;
  if (unreportedBytes < PRESSURE_BYTES) return;
  try {
    void new ArrayBuffer(unreportedBytes);
  } catch {
    // Before it refuses a buffer, V8 collects.
  }
  unreportedBytes = 0;
}

export function noteMade(usage: Usage): void {
  if (recent.push(usage) > RECENT_MEMORIES) noteAbandoned(recent.shift() as Usage);
}
