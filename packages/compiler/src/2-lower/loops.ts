import ts from "typescript";
import { type Expression, UNDEFINED, constant, get, sequence, set, when } from "../forms/tree.js";
import { lowerIterable } from "./calls.js";
import type { Context } from "./context.js";
import { declareList, declareNames, isLexical } from "./declarations.js";
import { lowerExpression } from "./expressions.js";
import { variableOf } from "./names.js";
import { bind } from "./patterns.js";
import { lowerList, lowerStatement } from "./statements.js";
import { assignmentsTo, bare } from "./survey.js";
import { Unsupported } from "./unsupported.js";

interface Turn {
  /** It is made before each turn, or for `do` after it. */
  readonly test?: Expression;
  /** Wraps the body, for what a turn begins with. */
  readonly around?: (context: Context, body: (context: Context) => Expression) => Expression;
  readonly next?: Expression;
}

function loop(
  context: Context,
  node: ts.IterationStatement,
  names: readonly string[],
  { test, around, next = UNDEFINED }: Turn,
): Expression {
  const [breakTo, continueAt] = [{}, {}];
  const inner = context.with({ exits: [...context.exits, { names, breakTo, continueAt }] });
  const lowerBody = (at: Context): Expression => lowerStatement(at, node.statement);
  const body: Expression = {
    op: "block",
    label: continueAt,
    body: around ? around(inner, lowerBody) : lowerBody(inner),
  };
  const leave = test ? when(test, UNDEFINED, { op: "break", label: breakTo }) : UNDEFINED;
  const turn = ts.isDoStatement(node) ? sequence(body, leave) : sequence(leave, body, next);
  return { op: "block", label: breakTo, body: { op: "loop", label: {}, body: turn } };
}

function lowerFor(outer: Context, node: ts.ForStatement, names: readonly string[]): Expression {
  const { initializer, condition, incrementor } = node;
  const context = outer.inScope(node, {
    first: initializer?.end ?? node.pos,
    start: incrementor?.pos ?? node.statement.pos,
    end: node.statement.pos,
  });
  const list = initializer && ts.isVariableDeclarationList(initializer) ? initializer : undefined;
  if (list && isLexical(list)) declareList(context, list, false);
  const start = list
    ? lowerList(context, list)
    : initializer
      ? lowerExpression(context, initializer as ts.Expression)
      : UNDEFINED;
  const [test, next] = [condition, incrementor].map((part) => part && lowerExpression(context, part));
  return context.scoped(sequence(start, loop(context, node, names, { test, next })));
}

/** What `for…of` or `for…in` goes through by index. */
interface Walk {
  readonly start: Expression;
  readonly array: () => Expression;
  readonly element?: (index: Expression, element: Expression) => Expression;
  /** Whether an element is still to be visited. `for…in` passes over a key that its body has deleted. */
  readonly isThere?: (element: Expression) => Expression;
}

/** A name for the value that can be read again in each turn, if the source is one. The loop then sees what its body writes. */
function readerOf(context: Context, source: ts.Expression): (() => Expression) | undefined {
  const variable = variableOf(context, source);
  if (!variable) return undefined;
  const loop = ts.findAncestor(source, (node) => ts.isIterationStatement(node, false)) as ts.Node;
  const functionOf = (node: ts.Node): ts.Node | undefined =>
    ts.findAncestor(node, (outer) => ts.isFunctionLike(outer) || ts.isClassLike(outer));
  const isOwn =
    variable.source === context.module &&
    (variable.owner ? variable.owner === context.fn : context.fn.kind === "module");
  const isIn = (node: ts.Node, outer: ts.Node = context.module.file): boolean =>
    node.pos >= outer.pos && node.end <= outer.end;
  const isOutside = (node: ts.Node): boolean =>
    isOwn && (!isIn(node, functionOf(loop)) || (!isIn(node, loop) && functionOf(node) === functionOf(loop)));
  const isFixed = variable.isConst || assignmentsTo(variable.source ?? context.module, variable.name).every(isOutside);
  return isFixed ? (): Expression => context.read(variable, source) : undefined;
}

/** For an array, the array itself. For anything else, an array that is made once. */
function walkOf(
  context: Context,
  source: ts.Expression,
  otherwise: (value: Expression) => Expression,
): Walk & { isArray: () => Expression } {
  const [held, made] = [context.temporary(), context.temporary()];
  const reader = readerOf(context, source);
  const read = reader ?? ((): Expression => get(held));
  const isArray = (): Expression => ({ op: "is", value: read(), kind: "array" });
  return {
    start: sequence(
      reader ? UNDEFINED : set(held, lowerIterable(context, source)),
      set(made, when(isArray(), UNDEFINED, otherwise(read()))),
    ),
    array: () => context.holding(read(), (value) => when({ op: "is", value, kind: "array" }, value, get(made))),
    isArray,
  };
}

function walkValues(context: Context, source: ts.Expression): Walk {
  const node = bare(source);
  const callee =
    ts.isCallExpression(node) && node.arguments.length === 0 && !ts.isOptionalChain(node) ? node.expression : undefined;
  const place = context.placeOf(source);
  if (!callee || !ts.isPropertyAccessExpression(callee) || !["entries", "keys", "values"].includes(callee.name.text))
    return walkOf(context, source, (value) => context.intrinsic("iterable", source, value));
  const method = callee.name.text;
  const walk = walkOf(context, callee.expression, (object) =>
    context.intrinsic("iterable", source, { op: "invoke", object, key: constant(method), args: [], place }),
  );
  const pair = (...values: Expression[]): Expression => ({
    op: "array",
    items: values.map((value) => ({ value })),
    place,
  });
  const element = (index: Expression, value: Expression): Expression =>
    when(walk.isArray(), method === "entries" ? pair(index, value) : method === "keys" ? index : value, value);
  return { ...walk, element };
}

function walkKeys(context: Context, source: ts.Expression): Walk {
  const [held, keys] = [context.temporary(), context.temporary()];
  const reader = readerOf(context, source);
  const read = reader ?? ((): Expression => get(held));
  return {
    start: sequence(
      reader ? UNDEFINED : set(held, lowerExpression(context, source)),
      set(keys, context.library("keysToVisit", source, read())),
    ),
    array: () => get(keys),
    isThere: (key) => context.library("hasOwn", source, read(), key),
  };
}

function lowerEach(
  context: Context,
  node: ts.ForOfStatement | ts.ForInStatement,
  names: readonly string[],
): Expression {
  if (ts.isForOfStatement(node) && node.awaitModifier) return context.refuse(node, Unsupported.async);
  const { initializer, expression } = node;
  const list = ts.isVariableDeclarationList(initializer) ? initializer : undefined;
  // The source sees the loop's own variables, which have no value yet.
  const early = context.inScope(expression);
  if (list && isLexical(list))
    declareNames(early, list.declarations[0].name, true, 0).forEach((variable) => (variable.readyAt = Infinity));
  const { start, array, element, isThere } = (ts.isForOfStatement(node) ? walkValues : walkKeys)(early, expression);
  const index = context.temporary();
  const around: Turn["around"] = (outer, lowerBody) => {
    const inner = outer.inScope(node.statement);
    if (list && isLexical(list)) declareList(inner, list, false);
    const target = list?.declarations[0].name ?? (initializer as ts.Expression);
    const plain = context.intrinsic("elementAt", expression, array(), get(index));
    return inner.holding(plain, (held) => {
      const advance = set(index, context.intrinsic("nextIndex", expression, get(index)));
      const turn = inner.scoped(
        sequence(bind(inner, target, element?.(get(index), held) ?? held, initializer.end), advance, lowerBody(inner)),
      );
      return isThere ? when(isThere(held), turn, advance) : turn;
    });
  };
  const test = context.operator("<", node, get(index), context.intrinsic("lengthOf", expression, array()));
  return early.scoped(sequence(start, set(index, constant(0)), loop(context, node, names, { test, around })));
}

/** @param names Its labels. */
export function lowerLoop(outer: Context, node: ts.IterationStatement, names: readonly string[]): Expression {
  const context = outer.with({ isInLoop: true });
  context.fn.loops.push([node.pos, node.end]);
  if (ts.isForStatement(node)) return lowerFor(context, node, names);
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) return lowerEach(context, node, names);
  return loop(context, node, names, { test: lowerExpression(context, (node as ts.WhileStatement).expression) });
}
