// A random program that runs on a heap and on plain objects side by side.

import { allocate } from "@catalpa/gc";
import { expect } from "vitest";
import { expectLive, randomFrom } from "../../../tooling/test/heaps.js";

const ROOTS_OF_EACH_KIND = 6;

/** Stack slots, globals and handles, behind one interface. */
function makeRoots(heap) {
  const { stack, handles } = heap;
  return Array.from({ length: ROOTS_OF_EACH_KIND }).flatMap(() => {
    const slot = stack.push(0);
    let handle = handles.create(0);
    const replaceHandle = (ref) => {
      const old = handle;
      handle = handles.create(ref);
      handles.release(old);
    };
    return [
      { get: () => stack.get(slot), set: (ref) => stack.set(slot, ref) },
      heap.defineGlobal(),
      { get: () => handles.get(handle), set: (ref) => (ref & 4 ? replaceHandle(ref) : handles.set(handle, ref)) },
    ];
  });
}

/** Checks that the heap's graph is the model's, sharing included, and returns its number of objects. */
function compare(heap, roots, model) {
  const addressOf = new Map();
  const pending = roots.map((root, i) => [root.get(), model[i]]);
  while (pending.length > 0) {
    const [ref, node] = pending.pop();
    if (node === null || addressOf.has(node)) {
      if (ref !== (node === null ? 0 : addressOf.get(node))) throw new Error("A reference differs from the model's.");
      continue;
    }
    addressOf.set(node, ref);
    const at = ref >>> 2;
    const isSame =
      (heap.words[at] & 0xfff8) === node.type.header &&
      node.words.every((word, i) => heap.words[at + 1 + node.type.refs + i] === word);
    if (!isSame) throw new Error("An object differs from the model's.");
    node.children.forEach((child, i) => pending.push([heap.words[at + 1 + i], child]));
  }
  expect(new Set(addressOf.values()).size).toBe(addressOf.size);
  return addressOf.size;
}

/** @param onCheck Called at each point where the heap has been compared with the model. */
export function runRandomProgram(heap, seed, steps, onCheck = () => undefined) {
  const random = randomFrom(seed);
  const size = () => random([2, 4, 4, 12, 80][random(5)]);
  const types = Array.from({ length: 12 }, (_, i) => heap.defineType({ name: `T${i}`, refs: size(), words: size() }));
  const roots = makeRoots(heap);
  const model = roots.map(() => null);
  const pick = () => random(roots.length);
  const set = (root, ref, node) => {
    roots[root].set(ref);
    model[root] = node;
  };

  for (let step = 0; step < steps; step++) {
    const choice = random(1000);
    if (choice < 750) {
      const type = types[random(types.length)];
      const ref = allocate(heap, type);
      const sources = Array.from({ length: type.refs }, () => (random(type.refs + 2) < 2 ? pick() : -1));
      // Scalars that look like addresses or headers.
      const words = Array.from(
        { length: type.words },
        () => [roots[pick()].get(), type.header, random(2 ** 32) | 0][random(3)],
      );
      heap.words.set([...sources.map((root) => roots[root]?.get() ?? 0), ...words], (ref >>> 2) + 1);
      set(pick(), ref, { type, words, children: sources.map((root) => model[root] ?? null) });
    } else if (choice < 900) {
      const from = pick();
      const field = random(model[from]?.children.length ?? 0);
      if (!model[from]?.children.length) set(pick(), roots[from].get(), model[from]);
      else set(pick(), heap.words[(roots[from].get() >>> 2) + 1 + field], model[from].children[field]);
    } else if (choice < 981) {
      set(pick(), 0, null);
    } else if (choice < 983) {
      heap.compact();
    } else if (choice < 985) {
      heap.collectSome(random(2000));
    } else if (choice < 990) {
      heap.releaseSome(random(2000));
    } else if (choice < 993) {
      heap.collect();
    } else if (choice < 994) {
      expectLive(heap, compare(heap, roots, model));
    } else {
      compare(heap, roots, model);
      heap.verify();
      onCheck();
    }
  }
  expectLive(heap, compare(heap, roots, model));
  roots.forEach((_, root) => set(root, 0, null));
  expectLive(heap, 0);
}
