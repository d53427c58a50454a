import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Cursor } from "./key-cursor.js";
import type { KeyNodes, Probe } from "./key-nodes.js";

/** Where an entry is in one tree: the slot at each level, from the root. It stays true when the tree moves. */
export type Position = number[];

/** Which entry is meant, by where it lies beside a key. */
export type Side = "at or after" | "before" | "at or before";

type Direction = 1 | -1;

/** Moves to the next entry in a direction, if there is one. */
function step(tree: KeyNodes, node: Ref, position: Position, direction: Direction, level: number = 0): boolean {
  const isLeaf = level === position.length - 1;
  if (!isLeaf && step(tree, tree.childOf(node, position[level]), position, direction, level + 1)) return true;
  const slot = position[level] + direction;
  if (slot < 0 || slot >= tree.countOf(node)) return false;
  for (position[level] = slot; level < position.length - 1;) {
    node = tree.childOf(node, position[level++]);
    position[level] = direction > 0 ? 0 : tree.countOf(node) - 1;
  }
  return true;
}

function leafAt(tree: KeyNodes, root: Ref, position: Position): Ref {
  for (let level = 0; level < position.length - 1; level++) root = tree.childOf(root, position[level]);
  return root;
}

export function entryAt(tree: KeyNodes, root: Ref, position: Position): Ref {
  return tree.childOf(leafAt(tree, root, position), position[position.length - 1]);
}

/** The nearest entry on one side of a key, if there is one. With no key it is the first entry, or else the last. */
export function findPosition(tree: KeyNodes, root: Ref | Null, side: Side, probe?: Probe): Position | undefined {
  if (root === NULL) return undefined;
  const position: Position = [];
  for (let node = root, isLeaf = false; !isLeaf;) {
    isLeaf = tree.isLeaf(node);
    const slot = probe ? tree.locate(node, probe) : side === "at or after" ? 0 : tree.countOf(node) - 1;
    position.push(isLeaf ? slot : Math.max(0, slot));
    node = tree.childOf(node, Math.max(0, slot));
  }
  if (!probe) return position;
  if (side === "at or after") return tree.isExact || step(tree, root, position, 1) ? position : undefined;
  if (side === "before" && tree.isExact) return step(tree, root, position, -1) ? position : undefined;
  return position[position.length - 1] < 0 ? undefined : position;
}

/** How many entries come before a position. */
export function countBefore(tree: KeyNodes, root: Ref, position: Position): number {
  let count = position[position.length - 1];
  for (let level = 0, node = root; level < position.length - 1; node = tree.childOf(node, position[level++]))
    for (let slot = 0; slot < position[level]; slot++) count += tree.sizeOf(tree.childOf(node, slot));
  return count;
}

/** Where the entry is that has so many before it. */
export function positionAt(tree: KeyNodes, root: Ref, index: number): Position {
  const position: Position = [];
  for (let node = root; !tree.isLeaf(node); node = tree.childOf(node, position[position.length - 1])) {
    let slot = 0;
    for (let size; index >= (size = tree.sizeOf(tree.childOf(node, slot))); slot++) index -= size;
    position.push(slot);
  }
  position.push(index);
  return position;
}

/** The first level at which two positions differ, or -1. */
function forkOf(a: Position, b: Position): number {
  return a.findIndex((slot, level) => slot !== b[level]);
}

export function isBefore(a: Position, b: Position): boolean {
  const fork = forkOf(a, b);
  return fork >= 0 && a[fork] < b[fork];
}

/** Goes through the entries between two positions, both included, in either direction. */
export class RangeCursor implements Cursor {
  readonly #tree: KeyNodes;
  readonly #direction: Direction;
  /** That of the last entry that was returned, or at first that of the one to come. It is empty if the range is. */
  readonly #position: Position = [];
  readonly #end: Position = [];
  #hasBegun: boolean = false;
  #leaf: Ref | Null = NULL;
  /** How many more entries of the range that leaf has. */
  #left: number = 0;
  #movesSeen: number = 0;

  /** @param ends The lowest and the highest, unless the range is empty. */
  constructor(tree: KeyNodes, ends: readonly [Position, Position] | undefined, isReversed: boolean) {
    this.#tree = tree;
    this.#direction = isReversed ? -1 : 1;
    if (ends) [this.#position, this.#end] = isReversed ? [ends[1], ends[0]] : ends;
  }

  get path(): readonly number[] {
    return this.#direction > 0 ? this.#position.slice(0, -1) : [];
  }

  nextInLeaf(): Ref | Null {
    if (this.#left === 0 || this.#movesSeen !== this.#tree.memory.moves.count) return NULL;
    this.#left--;
    return this.#tree.childOf(this.#leaf as Ref, (this.#position[this.#position.length - 1] += this.#direction));
  }

  /** The entry that `nextInLeaf` would give so many calls from now, or null. */
  peek(ahead: number): Ref | Null {
    if (ahead > this.#left || this.#movesSeen !== this.#tree.memory.moves.count) return NULL;
    return this.#tree.childOf(this.#leaf as Ref, this.#position[this.#position.length - 1] + ahead * this.#direction);
  }

  next(root: Ref | Null): Ref | Null {
    const [tree, position, end] = [this.#tree, this.#position, this.#end];
    if (root === NULL || position.length === 0 || (this.#hasBegun && forkOf(position, end) < 0)) return NULL;
    if (this.#hasBegun) step(tree, root, position, this.#direction);
    this.#hasBegun = true;
    const leaf = (this.#leaf = leafAt(tree, root, position));
    const level = position.length - 1;
    const fork = forkOf(position, end);
    const lastSlot = fork < 0 || fork === level ? end[level] : this.#direction > 0 ? tree.countOf(leaf) - 1 : 0;
    this.#left = tree.memory.knowsMoves ? Math.abs(lastSlot - position[level]) : 0;
    this.#movesSeen = tree.memory.moves.count;
    if (this.#left > 0) tree.prefetch(leaf, NULL);
    return tree.childOf(leaf, position[level]);
  }
}
