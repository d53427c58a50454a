import type { RawMap } from "@catalpa/values";
import { seededRandom } from "../random.js";
import type { Ir, Node } from "./ir.js";
import { BINARIES, UNARIES } from "./operators.js";
import type { Walks } from "./walks.js";

/** A function calls only those of a lower tier, so every call ends, and soon. */
const TIERS = 4;
/** By tier, about how many nodes a function has. */
const NODES = [12, 50, 160, 260];
const MAX_ARITY = 4;
/** A function calls those near it, as in one module. */
const MODULE_FUNCTIONS = 64;
/** The first operators keep their operands' bits, and are chosen more often, so that results depend on the input. */
const MIXING_BINARIES = 6;
const COMMON_CONSTANTS = [0, 1, -1, 2];

export function nameOf(index: number): string {
  return `${index.toString(36)}_routine`;
}

export function arityOf(index: number): number {
  return 1 + (Math.floor(index / TIERS) % MAX_ARITY);
}

/** The functions of the highest tier, and the last, are the program's entry points. */
export function isExported(index: number, functions: number): boolean {
  return index % TIERS === TIERS - 1 || index === functions - 1;
}

/** A random program, in which each function comes after those that it calls. */
export function generate(ir: Ir, { sizeOf }: Walks, functions: number): RawMap {
  const { enter, keep, leave, carry, lists, texts, textMaps } = ir;
  const random = seededRandom(7);
  let index = 0;
  let variables = 0;
  const inScope: number[] = [];

  function scoped(id: number, nodes: number): Node {
    inScope.push(id);
    const body = expression(nodes);
    inScope.pop();
    return body;
  }

  function leaf(): Node {
    if (random(5) < 3) return ir.variable.create(inScope[random(inScope.length)]);
    return ir.constant.create(
      random(4) === 0 ? COMMON_CONSTANTS[random(COMMON_CONSTANTS.length)] : random(2000) - 1000,
    );
  }

  function compound(nodes: number): Node {
    const kind = random(100);
    const part = 1 + random(nodes >> 1);
    const tier = index % TIERS;
    if (kind < 8) return ir.unaries[random(UNARIES.length)].create(expression(nodes - 1));
    if (kind < 28) {
      const id = variables++;
      return ir.binding.create(id, keep(expression(1 + (part >> 1))), scoped(id, nodes - (part >> 1) - 2));
    }
    if (kind < 34)
      return ir.branch.create(keep(expression(1 + random(4))), keep(expression(part)), expression(nodes - part - 3));
    if (kind < 36) {
      const id = variables++;
      return ir.loop.create(id, random(3), keep(expression(part)), scoped(id, nodes - part - 1));
    }
    if (kind < 39) {
      const cases = 2 + random(4);
      return ir.choice.create(
        keep(expression(1 + random(3))),
        lists.build(cases, () => expression(Math.floor(nodes / cases))),
      );
    }
    if (kind < 47 && tier > 0) {
      const callee = index - tier - TIERS * random(Math.min(index - tier, MODULE_FUNCTIONS) / TIERS + 1) + random(tier);
      const operands = keep(lists.build(arityOf(callee), () => expression(Math.floor(nodes / arityOf(callee)))));
      return ir.call.create(texts.from(nameOf(callee)), operands);
    }
    const { create } = ir.binaries[random(random(3) === 0 ? BINARIES.length : MIXING_BINARIES)];
    return create(keep(expression(nodes - part - 1)), expression(part));
  }

  function expression(nodes: number): Node {
    return nodes <= 1 ? leaf() : leave(enter(0), compound(nodes));
  }

  let program = textMaps.empty();
  const frame = enter(program);
  for (; index < functions; index++) {
    variables = arityOf(index);
    inScope.splice(0, inScope.length, ...Array.from({ length: variables }, (_, id) => id));
    const name = texts.from(nameOf(index));
    const own = enter(name);
    const body = expression(NODES[index % TIERS]);
    const routine = ir.routine.create(name, arityOf(index), variables, sizeOf(body), body);
    program = carry(frame, leave(own, textMaps.set(program, name, routine)));
  }
  return leave(frame, program);
}
