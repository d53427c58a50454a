// Recursion here follows the generated expressions, whose depth is bounded by the generator.

import type { RawList } from "@catalpa/values";
import { Form, type Ir, type Node } from "./ir.js";

export interface Walks {
  /** A new node with `change` of each child, and with `shift` added to the variable that it binds or reads. */
  readonly rebuild: <C>(node: Node, change: (child: Node, context: C) => Node, context: C, shift?: number) => Node;
  /** Threads a value through the children. `visit` may allocate, and must keep what it is given. */
  readonly reduce: <T>(node: Node, visit: (child: Node, sum: T) => T, sum: T) => T;
  readonly sizeOf: (node: Node) => number;
}

export function createWalks(ir: Ir): Walks {
  const { enter, keep, leave, formOf, operatorOf, unaries, binaries } = ir;
  const { constant, variable, branch, binding, loop, choice, call } = ir;
  const { build, length, get } = ir.lists;

  function rebuildList<C>(list: RawList, change: (child: Node, context: C) => Node, context: C): RawList {
    return leave(
      enter(list),
      build(length(list), (i) => change(get(list, i), context)),
    );
  }

  function rebuildRooted<C>(node: Node, change: (child: Node, context: C) => Node, context: C, shift: number): Node {
    switch (formOf(node)) {
      case Form.Constant:
        return constant.create(constant.get.value(node));
      case Form.Variable:
        return variable.create(variable.get.id(node) + shift);
      case Form.Unary: {
        const { create, get } = unaries[operatorOf(node)];
        return create(change(get.operand(node), context));
      }
      case Form.Binary: {
        const { create, get } = binaries[operatorOf(node)];
        return create(keep(change(get.left(node), context)), change(get.right(node), context));
      }
      case Form.If: {
        const test = keep(change(branch.get.test(node), context));
        return branch.create(
          test,
          keep(change(branch.get.then(node), context)),
          change(branch.get.otherwise(node), context),
        );
      }
      case Form.Let: {
        const value = keep(change(binding.get.value(node), context));
        return binding.create(binding.get.id(node) + shift, value, change(binding.get.body(node), context));
      }
      case Form.Loop: {
        const start = keep(change(loop.get.start(node), context));
        return loop.create(
          loop.get.id(node) + shift,
          loop.get.times(node),
          start,
          change(loop.get.body(node), context),
        );
      }
      case Form.Switch: {
        const selector = keep(change(choice.get.selector(node), context));
        return choice.create(selector, rebuildList(choice.get.cases(node), change, context));
      }
      case Form.Call:
        return call.create(keep(call.get.callee(node)), rebuildList(call.get.operands(node), change, context));
    }
  }

  function reduceList<T>(list: RawList, visit: (child: Node, sum: T) => T, sum: T): T {
    keep(list);
    for (let i = 0, count = length(list); i < count; i++) sum = visit(get(list, i), sum);
    return sum;
  }

  function reduceRooted<T>(node: Node, visit: (child: Node, sum: T) => T, sum: T): T {
    switch (formOf(node)) {
      case Form.Unary:
        return visit(unaries[operatorOf(node)].get.operand(node), sum);
      case Form.Binary: {
        const { left, right } = binaries[operatorOf(node)].get;
        sum = visit(left(node), sum);
        return visit(right(node), sum);
      }
      case Form.If:
        sum = visit(branch.get.test(node), sum);
        sum = visit(branch.get.then(node), sum);
        return visit(branch.get.otherwise(node), sum);
      case Form.Let:
        sum = visit(binding.get.value(node), sum);
        return visit(binding.get.body(node), sum);
      case Form.Loop:
        sum = visit(loop.get.start(node), sum);
        return visit(loop.get.body(node), sum);
      case Form.Switch:
        sum = visit(choice.get.selector(node), sum);
        return reduceList(choice.get.cases(node), visit, sum);
      case Form.Call:
        return reduceList(call.get.operands(node), visit, sum);
      default:
        return sum;
    }
  }

  const reduce: Walks["reduce"] = (node, visit, sum) => leave(enter(node), reduceRooted(node, visit, sum));
  const count = (node: Node, sum: number): number => reduce(node, count, sum + 1);
  return {
    rebuild: (node, change, context, shift = 0) => leave(enter(node), rebuildRooted(node, change, context, shift)),
    reduce,
    sizeOf: (node) => count(node, 0),
  };
}
