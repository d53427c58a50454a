import type { Ref } from "@catalpa/alloc";
import { BRANCHING, type RrbNodes } from "./rrb-nodes.js";
import { checkLength } from "./rrb.js";

/**
 * Builds a sequence from its leaves in linear time. The nodes that still lack a parent are the top words of the shadow
 * stack, the highest level deepest, and nowhere else: they may be moved between two calls.
 */
export class RrbBuilder {
  readonly #tree: RrbNodes;
  /** How many nodes of each height are on the stack. */
  readonly #waiting: number[] = [0];
  #length: number = 0;

  constructor(tree: RrbNodes) {
    this.#tree = tree;
  }

  add(leaf: Ref): void {
    checkLength((this.#length += this.#tree.lengthOf(leaf)));
    this.#tree.memory.keep(leaf);
    this.#waiting[0]++;
    for (let height = 0; this.#waiting[height] === BRANCHING; height++) this.#adopt(height);
  }

  /** The root, once at least one leaf has been added. */
  finish(): Ref {
    const waiting = this.#waiting;
    for (let height = 0; height < waiting.length - 1 || waiting[height] > 1; height++) {
      if (waiting[height] > 0) this.#adopt(height);
    }
    const { stack } = this.#tree.memory;
    return stack.get(stack.depth - 1) as Ref;
  }

  #adopt(height: number): void {
    const { stack } = this.#tree.memory;
    const base = stack.depth - this.#waiting[height];
    const children: Ref[] = [];
    for (let slot = base; slot < stack.depth; slot++) children.push(stack.get(slot) as Ref);
    const parent = this.#tree.branch(children);
    stack.unwind(base);
    stack.push(parent);
    this.#waiting[height] = 0;
    this.#waiting[height + 1] = (this.#waiting[height + 1] ?? 0) + 1;
  }
}
