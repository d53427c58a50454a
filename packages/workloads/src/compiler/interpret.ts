import type { RawMap } from "@catalpa/values";
import { Form, type Ir, type Node, type Routine } from "./ir.js";
import { BINARIES, UNARIES } from "./operators.js";

export type Interpret = (program: RawMap, routine: Routine, operands: readonly number[]) => number;

/** The meaning of the IR. It only reads the heap, and knows nothing of the passes. */
export function createInterpreter(ir: Ir): Interpret {
  const { formOf, operatorOf, unaries, binaries, constant, variable, branch, binding, loop, choice, call } = ir;
  const { length, get } = ir.lists;

  function evaluate(program: RawMap, node: Node, values: number[]): number {
    switch (formOf(node)) {
      case Form.Constant:
        return constant.get.value(node);
      case Form.Variable: {
        const value = values[variable.get.id(node)];
        if (value === undefined) throw new Error(`Variable ${variable.get.id(node)} is read where it has no value.`);
        return value;
      }
      case Form.Unary:
        return UNARIES[operatorOf(node)].apply(evaluate(program, unaries[operatorOf(node)].get.operand(node), values));
      case Form.Binary: {
        const { left, right } = binaries[operatorOf(node)].get;
        return BINARIES[operatorOf(node)].apply(
          evaluate(program, left(node), values),
          evaluate(program, right(node), values),
        );
      }
      case Form.If: {
        const isTrue = evaluate(program, branch.get.test(node), values) !== 0;
        return evaluate(program, isTrue ? branch.get.then(node) : branch.get.otherwise(node), values);
      }
      case Form.Let:
        values[binding.get.id(node)] = evaluate(program, binding.get.value(node), values);
        return evaluate(program, binding.get.body(node), values);
      case Form.Loop: {
        const id = loop.get.id(node);
        values[id] = evaluate(program, loop.get.start(node), values);
        for (let i = 0; i < loop.get.times(node); i++) values[id] = evaluate(program, loop.get.body(node), values);
        return values[id];
      }
      case Form.Switch: {
        const cases = choice.get.cases(node);
        return evaluate(
          program,
          get(cases, (evaluate(program, choice.get.selector(node), values) >>> 0) % length(cases)),
          values,
        );
      }
      case Form.Call: {
        const list = call.get.operands(node);
        const operands = Array.from({ length: length(list) }, (_, i) => evaluate(program, get(list, i), values));
        return interpret(program, ir.textMaps.get(program, call.get.callee(node)) as Routine, operands);
      }
    }
  }

  const interpret: Interpret = (program, routine, operands) => {
    const values = new Array<number>(ir.routine.get.variables(routine));
    operands.forEach((operand, id) => (values[id] = operand));
    return evaluate(program, ir.routine.get.body(routine), values);
  };
  return interpret;
}
