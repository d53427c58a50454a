import { NULL, type RawMap } from "@catalpa/values";
import { Form, type Ir, type Node } from "./ir.js";
import { BINARIES, UNARIES } from "./operators.js";
import type { Walks } from "./walks.js";

/** Propagates constants and copies, folds what is known, and applies the operators' identities. */
export function createFolder(ir: Ir, { rebuild }: Walks): (body: Node) => Node {
  const { enter, keep, leave, formOf, operatorOf, unaries, binaries, intMaps, lists } = ir;
  const { constant, variable, branch, binding, loop, choice } = ir;
  const { value: valueOf } = constant.get;
  const isConstant = (node: Node): boolean => formOf(node) === Form.Constant;

  function simplifyUnary(node: Node): Node {
    const operator = operatorOf(node);
    const { operand } = unaries[operator].get;
    const inner = operand(node);
    if (isConstant(inner)) return constant.create(UNARIES[operator].apply(valueOf(inner)));
    const isTwice = formOf(inner) === Form.Unary && operatorOf(inner) === operator;
    return isTwice && UNARIES[operator].isInvolution ? operand(inner) : node;
  }

  function simplifyBinary(node: Node): Node {
    const operator = operatorOf(node);
    const { apply, identity, absorbing, regroups } = BINARIES[operator];
    const { create, get } = binaries[operator];
    const left = get.left(node);
    const right = get.right(node);
    if (!isConstant(right)) return regroups && isConstant(left) ? simplifyBinary(create(right, left)) : node;
    const known = valueOf(right);
    if (isConstant(left)) return constant.create(apply(valueOf(left), known));
    if (known === identity) return left;
    if (known === absorbing) return right;
    if (!regroups || formOf(left) !== Form.Binary || operatorOf(left) !== operator || !isConstant(get.right(left)))
      return node;
    return simplifyBinary(create(keep(get.left(left)), constant.create(apply(valueOf(get.right(left)), known))));
  }

  /** For a node whose children are folded. */
  function simplify(node: Node): Node {
    switch (formOf(node)) {
      case Form.Unary:
        return simplifyUnary(node);
      case Form.Binary:
        return simplifyBinary(node);
      case Form.If:
        if (!isConstant(branch.get.test(node))) return node;
        return valueOf(branch.get.test(node)) === 0 ? branch.get.otherwise(node) : branch.get.then(node);
      case Form.Switch: {
        const [selector, cases] = [choice.get.selector(node), choice.get.cases(node)];
        return isConstant(selector) ? lists.get(cases, (valueOf(selector) >>> 0) % lists.length(cases)) : node;
      }
      case Form.Loop:
        if (loop.get.times(node) === 0) return loop.get.start(node);
        return loop.get.times(node) === 1
          ? binding.create(loop.get.id(node), loop.get.start(node), loop.get.body(node))
          : node;
      default:
        return node;
    }
  }

  /** `scope` is rooted, and has what each variable that is bound on the way here stands for. */
  function fold(node: Node, scope: RawMap): Node {
    const form = formOf(node);
    if (form === Form.Variable) {
      const meaning = intMaps.get(scope, variable.get.id(node));
      const isSimple = meaning !== NULL && (isConstant(meaning) || formOf(meaning) === Form.Variable);
      return isSimple ? meaning : node;
    }
    const frame = enter(node);
    if (form !== Form.Let) return leave(frame, simplify(rebuild(node, fold, scope)));
    const id = binding.get.id(node);
    const value = keep(fold(binding.get.value(node), scope));
    const inner = keep(intMaps.set(scope, id, value));
    return leave(frame, binding.create(id, value, fold(binding.get.body(node), inner)));
  }

  return (body) => leave(enter(body), fold(body, keep(intMaps.empty())));
}
