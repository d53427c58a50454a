// AssemblyScript: binary-trees on that language's own collector.

const MIN_DEPTH: i32 = 4;

class Tree {
  constructor(
    readonly left: Tree | null,
    readonly right: Tree | null,
  ) {}
}

function build(depth: i32): Tree {
  return depth === 0 ? new Tree(null, null) : buildBranch(depth);
}

function buildBranch(depth: i32): Tree {
  return new Tree(build(depth - 1), build(depth - 1));
}

function check(tree: Tree): i32 {
  return tree.left === null ? 1 : checkBranch(tree);
}

function checkBranch(tree: Tree): i32 {
  return 1 + check(tree.left as Tree) + check(tree.right as Tree);
}

export function run(maxDepth: i32): i32 {
  let sum = check(build(maxDepth + 1));
  const longLived = build(maxDepth);
  for (let depth = MIN_DEPTH; depth <= maxDepth; depth += 2) {
    for (let i = 1 << (maxDepth - depth + MIN_DEPTH); i > 0; i--) sum += check(build(depth));
  }
  return sum + check(longLived);
}
