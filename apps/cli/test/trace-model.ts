// A generator of traces, and their meaning on plain objects. It shares no code with the replayer.

import { randomFrom } from "../../../tooling/test/fuzz.js";
import { sized } from "../../../tooling/test/sizes.js";

const mix = (h, x) => {
  const m = Math.imul(h ^ x, 0x9e3779b1);
  return (m ^ (m >>> 15)) >>> 0;
};
const hex = (hash) => hash.toString(16).padStart(8, "0");

/** Types are pairs of references and words. `link` picks the slot of a child, and `target` the slot to write. */
const SHAPES = {
  deep: { steps: 30_000, types: () => [[1, 1]], slots: 2, link: () => 0, target: () => 0, churn: 0 },
  wide: {
    steps: 1500,
    types: () => [
      [256, 0],
      [0, 511],
      [300, 211],
      [0, 0],
    ],
    slots: 100,
  },
  shared: {
    steps: 6000,
    types: () => [
      [2, 0],
      [8, 1],
    ],
    slots: 4,
  },
  rooted: {
    steps: 20_000,
    types: () => [
      [1, 2],
      [0, 1],
    ],
    slots: 9000,
    stride: 1864,
  },
  typed: { steps: 8000, types: (random) => Array.from({ length: 2500 }, () => [random(4), random(80)]), slots: 200 },
};
export const SHAPE_NAMES = Object.keys(SHAPES);

export function generate(shape, seed, share = sized(0.2, 1)) {
  const random = randomFrom(seed);
  const { steps: fullSteps, slots: slotCount, stride = 1, churn = 25, ...rules } = SHAPES[shape];
  const steps = fullSteps * share;
  const anySlot = () => random(slotCount) * stride;
  const { link = () => (random(8) === 0 ? null : anySlot()), target = anySlot } = rules;
  const types = rules.types(random);
  const events = types.map(([refs, words], number) => ["type", `T${number}`, refs, words]);
  const slots = new Map();
  const hashes = [];
  let allocatedObjects = 0;
  const check = (slot) => {
    hashes.push(slots.get(slot)?.hash ?? 0);
    events.push(random(2) ? ["check", slot] : ["check", slot, hex(hashes.at(-1))]);
  };

  for (let step = 1; step <= steps; step++) {
    const [slot, from] = [target(), anySlot()];
    const choice = random(100);
    if (choice < churn / 2) {
      events.push(["drop", slot]);
      slots.delete(slot);
    } else if (choice < churn && slots.get(from)?.children.length > 0) {
      const field = random(slots.get(from).children.length);
      events.push(["get", slot, from, field]);
      slots.set(slot, slots.get(from).children[field]);
    } else {
      const number = random(types.length);
      const links = Array.from({ length: types[number][0] }, link);
      const words = Array.from({ length: types[number][1] }, () => random(2 ** 32 + 2 ** 31) - 2 ** 31);
      const children = links.map((one) => slots.get(one));
      const hash = [number, ...children.map((child) => child?.hash ?? 0), ...words].reduce(mix, 0x811c9dc5);
      events.push(["new", slot, `T${number}`, ...links, ...words]);
      slots.set(slot, { hash, children });
      allocatedObjects++;
    }
    if (step % (steps / 20) === 0) check(slot);
    if (random(steps / 5) === 0) events.push(random(2) ? ["collect"] : ["task", `step ${step}`]);
  }

  const live = new Set(slots.values());
  for (const object of live) object?.children.forEach((child) => live.add(child));
  live.delete(undefined);
  const checksum = hex(hashes.reduce(mix, 0x811c9dc5));
  return { events, expected: { checksum, allocatedObjects, checks: hashes.length, liveObjects: live.size } };
}

export const HEADER = '{"format":"catalpa-trace","version":1}';

export function textOf(events) {
  return [HEADER, ...events.map((event) => JSON.stringify(event)), ""].join("\n");
}

export function sourceOf(text, chunkBytes = Infinity) {
  const bytes = Buffer.from(text);
  const size = Math.min(chunkBytes, bytes.length);
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    bytes.subarray(i * size, (i + 1) * size),
  );
  return { name: "t.jsonl", bytes: chunks };
}
