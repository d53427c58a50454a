// binary-trees, as the Computer Language Benchmarks Game specifies it. Every node is allocated, leaves too.

import type { Mutator } from "@catalpa/values";
import { type Trees, heapTrees, plainTrees } from "./trees.js";
import { type TwinWorkload, type WorkloadContext, checkSize } from "./workload.js";

const MIN_DEPTH = 4;
/** At depth 26 the stretch tree alone is 3 GiB. */
const SIZE = { meaning: "depth", default: 18, min: 0, max: 26 };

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

export const binaryTrees: TwinWorkload = {
  name: "binary-trees",
  description: "Builds and checks many perfect binary trees, beside one that lives long",
  size: SIZE,
  run: (heap: Mutator, context: WorkloadContext): string => heap.stack.frame(() => play(heapTrees(heap), context)),
  runPlain: (context: WorkloadContext): string => play(plainTrees(), context),
};
