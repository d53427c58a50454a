import type { Mutator } from "@catalpa/values";
import { seededRandom } from "./random.js";
import { type Trees, heapTrees, plainTrees } from "./trees.js";
import { type TwinWorkload, type WorkloadContext, checkSize, repeat } from "./workload.js";

const SIZE = { meaning: "trees", default: 4000, min: 1, max: 160_000 };
const DEPTH = 10;

/** Somewhere to keep any number of trees. */
interface Plots<Tree> {
  get(plot: number): Tree;
  set(plot: number, tree: Tree): void;
}

/** The worst case for a nursery: every object is small, survives, and in the end dies old. */
function play<Tree>({ build, check }: Trees<Tree>, plots: Plots<Tree>, context: WorkloadContext): string {
  const size = checkSize(context, SIZE);
  const random = seededRandom(1);
  let nodes = 0;
  const replant = (): void => {
    const plot = random(size);
    nodes += check(plots.get(plot));
    plots.set(plot, build(DEPTH));
  };
  repeat(context, size, (plot) => plots.set(plot, build(DEPTH)), 0, 0.5);
  repeat(context, size, replant, 0.5);
  return String(nodes);
}

export const forest: TwinWorkload = {
  name: "forest",
  description: "Grows trees of 2,047 nodes, and replaces as many at random; everything survives the nursery",
  size: SIZE,
  run(heap: Mutator, context: WorkloadContext): string {
    const { handles } = heap;
    const trees = heapTrees(heap);
    type Tree = ReturnType<typeof trees.build>;
    const held: ReturnType<typeof handles.create<Tree>>[] = [];
    const set = (plot: number, tree: Tree): void =>
      void (plot < held.length ? handles.set(held[plot], tree) : held.push(handles.create(tree)));
    try {
      return heap.stack.frame(() => play(trees, { get: (plot) => handles.get(held[plot]), set }, context));
    } finally {
      for (const handle of held) handles.release(handle);
    }
  },
  runPlain(context: WorkloadContext): string {
    const trees = plainTrees();
    const held: ReturnType<typeof trees.build>[] = [];
    return play(trees, { get: (plot) => held[plot], set: (plot, tree) => void (held[plot] = tree) }, context);
  },
};
