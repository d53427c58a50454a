// The Benchmarks Game's binary-trees.

interface Tree {
  readonly left: Tree | null;
  readonly right: Tree | null;
}

function build(depth: number): Tree {
  return depth === 0 ? { left: null, right: null } : { left: build(depth - 1), right: build(depth - 1) };
}

function check({ left, right }: Tree): number {
  return left === null || right === null ? 1 : 1 + check(left) + check(right);
}

const maxDepth = Math.max(6, Number(process.argv[2] ?? 16));
console.log(`stretch tree of depth ${maxDepth + 1}\t check: ${check(build(maxDepth + 1))}`);
const longLived = build(maxDepth);
for (let depth = 4; depth <= maxDepth; depth += 2) {
  const count = 1 << (maxDepth - depth + 4);
  let sum = 0;
  for (let i = 0; i < count; i++) sum += check(build(depth));
  console.log(`${count}\t trees of depth ${depth}\t check: ${sum}`);
}
console.log(`long lived tree of depth ${maxDepth}\t check: ${check(longLived)}`);
