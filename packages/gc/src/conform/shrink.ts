import type { TraceEvent } from "@catalpa/bench";

const MAX_TRIES = 400;

/** Leaves out ever shorter runs of events for as long as the trace still fails. Its types stay. */
export function shrink(events: readonly TraceEvent[], fails: (events: readonly TraceEvent[]) => boolean): TraceEvent[] {
  const types = events.filter(([kind]) => kind === "type");
  let steps = events.filter(([kind]) => kind !== "type");
  let tries = 0;
  for (let length = steps.length >> 1; length >= 1; length >>= 1) {
    // The end goes first, since nothing after the failure matters.
    for (let end = steps.length; end > 0 && tries++ < MAX_TRIES; end -= length) {
      const fewer = [...steps.slice(0, Math.max(0, end - length)), ...steps.slice(end)];
      if (fails([...types, ...fewer])) steps = fewer;
    }
  }
  return [...types, ...steps];
}
