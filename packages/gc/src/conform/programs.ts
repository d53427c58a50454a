// The programs that a strategy is tried on, as traces. The first slots are on the stack, and the others are handles.

import type { TraceEvent } from "@catalpa/bench";
import { STACK_SLOTS } from "@catalpa/bench/internal";
import { KiB } from "@catalpa/pages/checks";

export const NURSERY_BYTES: number = 64 * KiB;

const FIRST_HANDLE = STACK_SLOTS;
const SHAPES: readonly (readonly [name: string, refs: number, words: number])[] = [
  ["leaf", 0, 1],
  ["link", 1, 1],
  ["pair", 2, 1],
  ["wide", 9, 2],
  ["long", 1, 20],
];
/** With its header, a block fills its slot exactly. */
const BLOCK_FIELDS = 127;
const BLOCKS_PER_NURSERY = NURSERY_BYTES / (4 * (1 + BLOCK_FIELDS));
const BLOCK_WORDS: readonly number[] = Array<number>(BLOCK_FIELDS - 1).fill(0);

export const BLOCK_TYPES: readonly TraceEvent[] = [
  ["type", "block", 1, BLOCK_FIELDS - 1],
  ["type", "wide block", BLOCK_FIELDS, 0],
];

/** Builds, shares, reads and drops small graphs at random. */
export function randomProgram(seed: number, length: number): TraceEvent[] {
  let state = seed;
  const random = (limit: number): number =>
    Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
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

function blocks(nurseries: number, event: TraceEvent): TraceEvent[] {
  return Array<TraceEvent>(Math.ceil(nurseries * BLOCKS_PER_NURSERY)).fill(event);
}

/** Makes the list in a slot longer by so many nurseries. */
export function list(slot: number, nurseries: number): TraceEvent[] {
  return blocks(nurseries, ["new", slot, "block", slot, ...BLOCK_WORDS]);
}

/** The same with every field of a block referring to the next, so that most decrements free nothing. */
export function wideList(slot: number, nurseries: number): TraceEvent[] {
  return blocks(nurseries, ["new", slot, "wide block", ...Array<number>(BLOCK_FIELDS).fill(slot)]);
}

/** Allocates blocks that die young, and each refer to what `shared` holds. */
export function churn(slot: number, nurseries: number, shared: number | null = null): TraceEvent[] {
  return blocks(nurseries, ["new", slot, "block", shared, ...BLOCK_WORDS]);
}

/** Gives each block a handle of its own, and then drops them all. */
export function manyHandles(nurseries: number): TraceEvent[] {
  const made = Array.from({ length: nurseries * BLOCKS_PER_NURSERY }, (_, i): TraceEvent => [
    "new",
    FIRST_HANDLE + i,
    "block",
    null,
    ...BLOCK_WORDS,
  ]);
  return [...made, ...made.map((_, i): TraceEvent => ["drop", FIRST_HANDLE + i])];
}
