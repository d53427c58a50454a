import type { TraceEvent } from "@catalpa/bench";
import { HASH_START, mix, showHash } from "@catalpa/bench/internal";

interface PlainObject {
  readonly children: readonly (PlainObject | undefined)[];
  readonly hash: number;
}

export interface ModelRun {
  /** The events that mean something, with the hash that each check must find. */
  readonly events: TraceEvent[];
  /** How many objects the slots reach at the end. */
  readonly liveObjects: number;
}

/** Plays a trace on plain objects. It leaves out a `get` of a field that is not there, so any part of a trace is one too. */
export function playModel(events: Iterable<TraceEvent>): ModelRun {
  const types = new Map<string, { readonly number: number; readonly refs: number }>();
  const slots = new Map<number | null, PlainObject | undefined>();
  const played: TraceEvent[] = [];
  for (const event of events) {
    if (event[0] === "type") {
      types.set(event[1], { number: types.size, refs: event[2] });
    } else if (event[0] === "new") {
      const [, slot, name, ...fields] = event;
      const { number, refs } = types.get(name) as { number: number; refs: number };
      const children = fields.slice(0, refs).map((child) => slots.get(child));
      const words = [number, ...children.map((child) => child?.hash ?? 0), ...(fields.slice(refs) as number[])];
      slots.set(slot, { children, hash: words.reduce(mix, HASH_START) });
    } else if (event[0] === "get") {
      const children = slots.get(event[2])?.children ?? [];
      if (event[3] >= children.length) continue;
      slots.set(event[1], children[event[3]]);
    } else if (event[0] === "drop") {
      slots.delete(event[1]);
    }
    played.push(event[0] === "check" ? ["check", event[1], showHash(slots.get(event[1])?.hash ?? 0)] : event);
  }
  const reached = new Set(slots.values());
  for (const object of reached) object?.children.forEach((child) => reached.add(child));
  reached.delete(undefined);
  return { events: played, liveObjects: reached.size };
}
