import { type Calls, Errno, type GuestMemory } from "./memory.js";
import { Right, type Streams } from "./streams.js";

const MICROSECOND = 1000n;
const MILLISECOND = 1_000_000n;

function processTime(): bigint {
  const { user, system } = process.cpuUsage();
  return BigInt(user + system) * MICROSECOND;
}

/** By their numbers: the real time, a monotonic one, and the processor time of the process and of its one guest. All in nanoseconds. */
const CLOCKS: readonly (readonly [read: () => bigint, resolution: bigint])[] = [
  [() => BigInt(Date.now()) * MILLISECOND, MILLISECOND],
  [() => process.hrtime.bigint(), 1n],
  [processTime, MICROSECOND],
  [processTime, MICROSECOND],
];
/** The others stand still while the guest waits. */
const CLOCKS_TO_WAIT_FOR = 2;

/** The offsets and sizes of `subscription` and `event`. Both start with the guest's own 64 bits. */
enum Struct {
  Kind = 8,
  ClockOrDescriptor = 16,
  Timeout = 24,
  ClockFlags = 40,
  SubscriptionBytes = 48,
  EventError = 8,
  EventKind = 10,
  EventFlags = 24,
  EventBytes = 32,
}

enum Kind {
  Clock,
  Read,
  Write,
}

const IS_ABSOLUTE = 1;
const HAS_HUNG_UP = 1;

interface Wait {
  readonly data: bigint;
  readonly kind: Kind;
  readonly error: Errno;
  /** The nanoseconds until it has its event. */
  readonly left: () => bigint;
}

function waitOf(subscription: DataView, streams: Streams): Wait {
  const kind: Kind = subscription.getUint8(Struct.Kind);
  const number = subscription.getUint32(Struct.ClockOrDescriptor, true);
  const atOnce = (error: Errno): Wait => ({ data: subscription.getBigUint64(0, true), kind, error, left: () => 0n });
  if (kind !== Kind.Clock)
    return atOnce(streams.check(number, Right.Poll | (kind === Kind.Read ? Right.Read : Right.Write)));
  if (number >= CLOCKS_TO_WAIT_FOR) return atOnce(number < CLOCKS.length ? Errno.NotSupported : Errno.Invalid);
  const isAbsolute = subscription.getUint16(Struct.ClockFlags, true) & IS_ABSOLUTE;
  // A length of time is always measured on the monotonic clock.
  const [read] = CLOCKS[isAbsolute ? number : 1];
  const end = subscription.getBigUint64(Struct.Timeout, true) + (isAbsolute ? 0n : read());
  return { ...atOnce(Errno.Success), left: () => end - read() };
}

/** Sleeps until some have their events, and returns those. */
function waitForAny(waits: readonly Wait[]): Wait[] {
  for (const cell = new Int32Array(new SharedArrayBuffer(4)); ;) {
    const least = waits.reduce((shortest, { left }) => Math.min(shortest, Number(left())), Infinity);
    const due = waits.filter(({ left }) => left() <= 0n);
    if (due.length > 0) return due;
    Atomics.wait(cell, 0, 0, least / Number(MILLISECOND));
  }
}

export function clockCalls(memory: GuestMemory, streams: Streams): Calls {
  return {
    clock_res_get: (clock: number, to: number) => (clock in CLOCKS ? memory.put(to, CLOCKS[clock][1]) : Errno.Invalid),
    clock_time_get: (clock: number, _precision: bigint, to: number) =>
      clock in CLOCKS ? memory.put(to, CLOCKS[clock][0]()) : Errno.Invalid,
    poll_oneoff(subscriptions: number, events: number, count: number, eventCount: number) {
      memory.structAt(subscriptions, (count >>> 0) * Struct.SubscriptionBytes);
      const waits = Array.from({ length: count >>> 0 }, (_, i) =>
        waitOf(memory.structAt(subscriptions + i * Struct.SubscriptionBytes, Struct.SubscriptionBytes), streams),
      );
      if (waits.length === 0 || waits.some(({ kind }) => !(kind in Kind))) return Errno.Invalid;
      const due = waitForAny(waits);
      due.forEach(({ data, kind, error }, i) => {
        const event = memory.clearedAt(events + i * Struct.EventBytes, Struct.EventBytes);
        event.setBigUint64(0, data, true);
        event.setUint16(Struct.EventError, error, true);
        event.setUint8(Struct.EventKind, kind);
        if (kind === Kind.Read && error === Errno.Success) event.setUint16(Struct.EventFlags, HAS_HUNG_UP, true);
      });
      return memory.put(eventCount, due.length);
    },
  };
}
