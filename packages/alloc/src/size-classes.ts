import { Paging } from "@catalpa/pages/layout";

/** Slots of up to this size fit their objects exactly. Above it there are eight classes to each doubling. */
const EXACT_BYTES = 256;
const STEPS_PER_DOUBLING = 8;
/** The smallest page holds one slot of the largest class. */
export const MAX_SLOT_BYTES: number = 2048;

function listSlotSizes(): number[] {
  const sizes: number[] = [];
  for (let bytes = 1 << Paging.MinSlotShift; bytes <= MAX_SLOT_BYTES;) {
    sizes.push(bytes);
    bytes += bytes < EXACT_BYTES ? 4 : (1 << (31 - Math.clz32(bytes))) / STEPS_PER_DOUBLING;
  }
  return sizes;
}

/** The bytes in a slot of each size class. */
export const SLOT_BYTES: readonly number[] = Object.freeze(listSlotSizes());

/** The smallest class whose slots hold `objectBytes`, or -1. */
export function sizeClassFor(objectBytes: number): number {
  return SLOT_BYTES.findIndex((bytes) => bytes >= objectBytes);
}
