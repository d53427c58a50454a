// binary-trees, as the Computer Language Benchmarks Game specifies it. Every node is allocated, leaves too.
//
// Both forms split each recursion in two functions. V8 never inlines a function into itself, so with one function the
// program would mostly measure calls.

import { type Mutator, NULL, type Ref, raw } from "@catalpa/values";
import { type TwinWorkload, type WorkloadContext, checkSize } from "./workload.js";

const MIN_DEPTH = 4;
/** At depth 26 the stretch tree alone is 3 GiB. */
const SIZE = { meaning: "depth", default: 18, min: 0, max: 26 };

/** One representation of trees. */
interface Trees<Tree> {
  build(depth: number): Tree;
  /** Counts the nodes. */
  check(tree: Tree): number;
  /** Keeps `tree` alive while `body` runs. */
  holding(tree: Tree, body: () => void): void;
}

function play<Tree>({ build, check, holding }: Trees<Tree>, context: WorkloadContext): string {
  const maxDepth = Math.max(MIN_DEPTH + 2, checkSize(context, SIZE));
  let sum = 0;
  const report = (what: string, nodes: number): void => {
    context.print?.(`${what}\t check: ${nodes}`);
    sum += nodes;
  };
  const checkMany = (depth: number, iterations: number): number => {
    let nodes = 0;
    for (let i = 0; i < iterations; i++) nodes += check(build(depth));
    return nodes;
  };

  report(`stretch tree of depth ${maxDepth + 1}`, checkMany(maxDepth + 1, 1));
  const longLived = build(maxDepth);
  holding(longLived, () => {
    for (let depth = MIN_DEPTH; depth <= maxDepth; depth += 2) {
      context.progress?.((depth - MIN_DEPTH) / (maxDepth + 2 - MIN_DEPTH));
      const iterations = 2 ** (maxDepth - depth + MIN_DEPTH);
      report(`${iterations}\t trees of depth ${depth}`, checkMany(depth, iterations));
    }
    report(`long lived tree of depth ${maxDepth}`, check(longLived));
  });
  return String(sum);
}

const TreeNode = raw.record("TreeNode", [raw.nullable("left", "TreeNode"), raw.nullable("right", "TreeNode")]);
type HeapTree = Ref<"TreeNode">;

function heapTrees(heap: Mutator): Trees<HeapTree> {
  const { create, get } = TreeNode.on(heap);
  const { left: leftOf, right: rightOf } = get;
  const { push, pop, frame } = heap.stack;
  // V8 folds a local constant, but loads an import at each use.
  const none = NULL;

  const build = (depth: number): HeapTree => (depth === 0 ? create(none, none) : buildBranch(depth));
  const buildBranch = (depth: number): HeapTree => {
    const left = build(depth - 1);
    push(left);
    const right = build(depth - 1);
    pop();
    return create(left, right);
  };
  const check = (tree: HeapTree): number => (leftOf(tree) === none ? 1 : checkBranch(tree));
  const checkBranch = (tree: HeapTree): number =>
    1 + check(leftOf(tree) as HeapTree) + check(rightOf(tree) as HeapTree);
  const holding = (tree: HeapTree, body: () => void): void =>
    frame(() => {
      push(tree);
      body();
    });
  return { build, check, holding };
}

interface PlainTree {
  readonly left: PlainTree | null;
  readonly right: PlainTree | null;
}

function plainTrees(): Trees<PlainTree> {
  const create = (left: PlainTree | null, right: PlainTree | null): PlainTree => ({ left, right });
  const build = (depth: number): PlainTree => (depth === 0 ? create(null, null) : buildBranch(depth));
  const buildBranch = (depth: number): PlainTree => create(build(depth - 1), build(depth - 1));
  const check = (tree: PlainTree): number => (tree.left === null ? 1 : checkBranch(tree));
  const checkBranch = (tree: PlainTree): number => 1 + check(tree.left as PlainTree) + check(tree.right as PlainTree);
  return { build, check, holding: (_: PlainTree, body: () => void): void => body() };
}

export const binaryTrees: TwinWorkload = {
  name: "binary-trees",
  description: "Builds and checks many perfect binary trees, beside one that lives long",
  size: SIZE,
  run: (heap: Mutator, context: WorkloadContext): string => heap.stack.frame(() => play(heapTrees(heap), context)),
  runPlain: (context: WorkloadContext): string => play(plainTrees(), context),
};
