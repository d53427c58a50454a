import { NULL, type RawMap, type RawText, type Ref } from "@catalpa/values";
import { createFolder } from "./fold.js";
import { Form, type Ir, type Node, type Routine } from "./ir.js";
import type { Walks } from "./walks.js";

/** A function of up to this many nodes is inlined. */
const INLINE_NODES = 80;
const MAX_ROUNDS = 8;

export interface Optimizer {
  /** The rooted program with one function optimized. Its callees should have been optimized before it. */
  readonly optimize: (program: RawMap, name: RawText) => RawMap;
  /** `kept` with a function of the rooted program, and with all that it calls. */
  readonly keepReachable: (program: RawMap, name: RawText, kept: RawMap) => RawMap;
}

export function createOptimizer(ir: Ir, walks: Walks): Optimizer {
  const { enter, keep, leave, carry, formOf, lists, intMaps, textMaps, variable, binding, call, routine } = ir;
  const { rebuild, reduce, sizeOf } = walks;
  const fold = createFolder(ir, walks);
  /** How many variables the function at hand has so far. */
  let variables = 0;

  const renumber = (node: Node, shift: number): Node => rebuild(node, renumber, shift, shift);

  /** A call becomes a copy of the callee with variables of its own, inside a binding for each parameter. */
  function inline(node: Node, program: RawMap): Node {
    const rebuilt = rebuild(node, inline, program);
    if (formOf(rebuilt) !== Form.Call) return rebuilt;
    const callee = textMaps.get(program, call.get.callee(rebuilt)) as Routine;
    if (routine.get.size(callee) > INLINE_NODES) return rebuilt;
    const first = variables;
    variables += routine.get.variables(callee);
    const operands = call.get.operands(rebuilt);
    const frame = enter(operands);
    let body = renumber(routine.get.body(callee), first);
    for (let i = lists.length(operands) - 1; i >= 0; i--)
      body = binding.create(first + i, lists.get(operands, i), body);
    return leave(frame, body);
  }

  /** Adds the variables that are read. What a binding's value reads counts only if the binding itself is read. */
  function addUses(node: Node, uses: RawMap): RawMap {
    const form = formOf(node);
    if (form === Form.Variable) return intMaps.set(uses, variable.get.id(node), node);
    if (form !== Form.Let) return reduce(node, addUses, uses);
    const frame = enter(node);
    const inBody = addUses(binding.get.body(node), uses);
    const isRead = intMaps.get(inBody, binding.get.id(node)) !== NULL;
    return leave(frame, isRead ? addUses(binding.get.value(node), inBody) : inBody);
  }

  function prune(node: Node, uses: RawMap): Node {
    const isDead = formOf(node) === Form.Let && intMaps.get(uses, binding.get.id(node)) === NULL;
    return isDead ? prune(binding.get.body(node), uses) : rebuild(node, prune, uses);
  }

  function removeDeadCode(body: Node): Node {
    const frame = enter(body);
    return leave(frame, prune(body, keep(addUses(body, intMaps.empty()))));
  }

  function optimize(program: RawMap, name: RawText): RawMap {
    const old = textMaps.get(program, name) as Routine;
    const frame = enter(NULL);
    keep(name);
    variables = routine.get.variables(keep(old));
    let body = carry(frame, inline(routine.get.body(old), program));
    let size = sizeOf(body);
    for (let round = 0, before = Infinity; round < MAX_ROUNDS && size < before; round++) {
      body = carry(frame, removeDeadCode(fold(body)));
      [before, size] = [size, sizeOf(body)];
    }
    const optimized = routine.create(routine.get.name(old), routine.get.arity(old), variables, size, body);
    return leave(frame, textMaps.set(program, name, optimized));
  }

  function keepReachable(program: RawMap, name: RawText, kept: RawMap): RawMap {
    if (textMaps.get(kept, name) !== NULL) return kept;
    const found = textMaps.get(program, name) as Ref;
    const frame = enter(found);
    const visit = (node: Node, soFar: RawMap): RawMap => {
      const own = enter(node);
      const withCallee = formOf(node) === Form.Call ? keepReachable(program, call.get.callee(node), soFar) : soFar;
      return leave(own, reduce(node, visit, withCallee));
    };
    const withOwn = textMaps.set(kept, routine.get.name(found), found);
    return leave(frame, visit(routine.get.body(found), withOwn));
  }

  return { optimize, keepReachable };
}
