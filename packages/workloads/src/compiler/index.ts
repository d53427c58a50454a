// An optimizer over a generated program. The interpreter runs every entry point before and after it.

import type { Mutator, RawMap } from "@catalpa/values";
import { CHECKSUM_START, addToChecksum, showChecksum } from "../digest.js";
import { oncePerHeap } from "../frames.js";
import { type Workload, type WorkloadContext, checkSize, repeat } from "../workload.js";
import { arityOf, generate, isExported, nameOf } from "./generate.js";
import { createInterpreter } from "./interpret.js";
import { type Routine, irOn } from "./ir.js";
import { createOptimizer } from "./optimize.js";
import { createWalks } from "./walks.js";

const SIZE = { meaning: "functions", default: 5000, min: 1, max: 500_000 };

function createProgram(heap: Mutator): (context: WorkloadContext) => string {
  const ir = irOn(heap);
  const { enter, carry, texts, textMaps, lists } = ir;
  const walks = createWalks(ir);
  const interpret = createInterpreter(ir);
  const { optimize, keepReachable } = createOptimizer(ir, walks);

  function resultOf(program: RawMap, index: number): number {
    const operands = Array.from({ length: arityOf(index) }, (_, i) => Math.imul(index + i + 1, 0x9e3779b1) >> 12);
    return interpret(program, textMaps.get(program, texts.from(nameOf(index))) as Routine, operands);
  }

  function countNodes(program: RawMap): number {
    const routines = textMaps.values(program);
    let nodes = 0;
    for (let i = 0; i < lists.length(routines); i++) nodes += ir.routine.get.size(lists.get(routines, i));
    return nodes;
  }

  return (context) => {
    const functions = checkSize(context, SIZE);
    const entryPoints = Array.from({ length: functions }, (_, i) => i).filter((i) => isExported(i, functions));
    let program = generate(ir, walks, functions);
    const frame = enter(program);
    const expected = entryPoints.map((index) => resultOf(program, index));
    context.print?.(`before: ${functions} functions of ${countNodes(program)} nodes`);

    repeat(context, functions, (index) => (program = carry(frame, optimize(program, texts.from(nameOf(index))))));
    let kept = textMaps.empty();
    const keptFrame = enter(kept);
    for (const index of entryPoints) kept = carry(keptFrame, keepReachable(program, texts.from(nameOf(index)), kept));
    program = carry(frame, kept);

    const changed = entryPoints.find((index, i) => resultOf(program, index) !== expected[i]);
    if (changed !== undefined) throw new Error(`The optimizer has changed the meaning of ${nameOf(changed)}.`);
    const nodes = countNodes(program);
    context.print?.(
      `after: ${textMaps.size(program)} functions of ${nodes} nodes, with the same ${expected.length} results`,
    );
    return showChecksum([...expected, nodes].reduce(addToChecksum, CHECKSUM_START));
  };
}

const programOn = oncePerHeap(createProgram);

export const compiler: Workload = {
  name: "compiler",
  description: "Inlines, folds and prunes a generated program, and checks that its meaning is kept",
  size: SIZE,
  run: (heap, context) => heap.stack.frame(() => programOn(heap)(context)),
};
