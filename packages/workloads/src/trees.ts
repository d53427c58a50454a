// Perfect binary trees, on a heap and as plain objects.
//
// Both forms split each recursion in two functions. V8 never inlines a function into itself, so with one function the
// program would mostly measure calls.

import { type Mutator, NULL, type Ref, raw } from "@catalpa/values";

/** One representation of trees. */
export interface Trees<Tree> {
  build(depth: number): Tree;
  /** Counts the nodes. */
  check(tree: Tree): number;
  /** Keeps `tree` alive while `body` runs. */
  holding(tree: Tree, body: () => void): void;
}

const TreeNode = raw.record("TreeNode", [raw.nullable("left", "TreeNode"), raw.nullable("right", "TreeNode")]);
type HeapTree = Ref<"TreeNode">;

export function heapTrees(heap: Mutator): Trees<HeapTree> {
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

export function plainTrees(): Trees<PlainTree> {
  const create = (left: PlainTree | null, right: PlainTree | null): PlainTree => ({ left, right });
  const build = (depth: number): PlainTree => (depth === 0 ? create(null, null) : buildBranch(depth));
  const buildBranch = (depth: number): PlainTree => create(build(depth - 1), build(depth - 1));
  const check = (tree: PlainTree): number => (tree.left === null ? 1 : checkBranch(tree));
  const checkBranch = (tree: PlainTree): number => 1 + check(tree.left as PlainTree) + check(tree.right as PlainTree);
  return { build, check, holding: (_: PlainTree, body: () => void): void => body() };
}
