import type { TraceEvent } from "@catalpa/bench";
import { STACK_SLOTS } from "@catalpa/bench/internal";

/** The slots before it are on the stack. */
const FIRST_HANDLE = STACK_SLOTS;
const SHAPES: readonly (readonly [name: string, refs: number, words: number])[] = [
  ["leaf", 0, 1],
  ["link", 1, 1],
  ["pair", 2, 1],
  ["wide", 9, 2],
  ["long", 1, 20],
];

/** Gives whole numbers below a limit. */
export type Random = (limit: number) => number;

export function randomFrom(seed: number): Random {
  let state = seed;
  return (limit) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
}

/** Builds, shares, reads and drops small graphs at random. */
export function randomProgram(seed: number, length: number): TraceEvent[] {
  const random = randomFrom(seed);
  const slots = [0, 1, 2, 3, 31, FIRST_HANDLE - 1, ...[0, 1, 2, 3, 4, 5].map((i) => FIRST_HANDLE + i)];
  const slot = (): number => slots[random(slots.length)];
  const create = (): TraceEvent => {
    const [name, refs, words] = SHAPES[random(SHAPES.length)];
    const children = Array.from({ length: refs }, () => (random(refs + 1) < 2 ? slot() : null));
    return ["new", slot(), name, ...children, ...Array.from({ length: words }, () => random(1000))];
  };
  const step = (): TraceEvent => {
    const choice = random(100);
    if (choice < 50) return create();
    if (choice < 62) return ["get", slot(), slot(), random(2)];
    if (choice < 88) return ["drop", slot()];
    return choice < 98 ? ["check", slot()] : ["collect"];
  };
  return [
    ...SHAPES.map((shape): TraceEvent => ["type", ...shape]),
    ...Array.from({ length }, step),
    ...slots.map((one): TraceEvent => ["check", one]),
  ];
}
