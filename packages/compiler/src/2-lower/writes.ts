// Assignments. One to a property becomes a {@link Write}, which starts from the variable at the root of its path.

import ts from "typescript";
import {
  type Argument,
  type Expression,
  type Variable,
  type Write,
  constant,
  get,
  partsOf,
  sequence,
  set,
} from "../forms/tree.js";
import type { Context } from "./context.js";
import { lowerAccessKey, lowerExpression, lowerLogical } from "./expressions.js";
import { isBuiltIn, lowerName, plainKeyOf, variableOf } from "./names.js";
import { bare, isAccess, isAssignment, isIncrement } from "./survey.js";
import { Unsupported } from "./unsupported.js";

/** The methods that change an array. Those of the second list return it. */
export const MUTATORS: readonly string[] = [
  "push",
  "pop",
  "shift",
  "unshift",
  "splice",
  "sort",
  "reverse",
  "fill",
  "copyWithin",
];
export const RETURNING_ITSELF: readonly string[] = ["sort", "reverse", "fill", "copyWithin"];

/** The variable that an expression is, which may be a static field or `this`. */
function rootVariableOf(context: Context, expression: ts.Expression): Variable | undefined {
  const node = bare(expression);
  const { receiver } = context;
  if (node.kind === ts.SyntaxKind.ThisKeyword) return receiver?.variable;
  if (!isAccess(node) || variableOf(context, node)) return variableOf(context, node);
  const isOwnClass = bare(node.expression).kind === ts.SyntaxKind.ThisKeyword && receiver?.isStatic;
  const owner = isOwnClass ? receiver.class : variableOf(context, node.expression)?.class;
  const member = owner?.statics.get(plainKeyOf(context, node) ?? "");
  if (member?.kind !== "field" || (owner?.isLibrary && !isBuiltIn(context, node, "Process", "exitCode")))
    return undefined;
  // Through `this`, a subclass would get a field of its own.
  if (isOwnClass && !member.variable.name.includes("#") && (isAssignment(node.parent) || isIncrement(node.parent)))
    context.lowering.lastChecks.push(() => owner?.hasSubclasses && context.refuse(node, Unsupported.staticWrite));
  return member.variable;
}

/** An object that is to be written to, as a root and the keys that lead from that. */
export interface Location {
  readonly root: Expression;
  readonly path: readonly Expression[];
  /** What must run before the root is read. */
  readonly before?: Expression;
}

/** In `(groups[key] ??= []).push(item)`, the assignment comes first, and the write then goes to its target. */
function locationAfter(context: Context, node: ts.BinaryExpression, isSure: boolean): Location {
  const [operator, target] = [ts.tokenToString(node.operatorToken.kind) as string, bare(node.left)];
  if (rootVariableOf(context, target))
    return { ...locationOf(context, target, isSure), before: lowerExpression(context, node) };
  let location!: Location;
  const before = holdingLocation(context, locationOf(context, target), (held) => {
    const assignment = writeProperty(context, target, (location = held), lowerExpression(context, node.right));
    return lowerLogical(context, operator.slice(0, -1), readAt(context, target, held), assignment);
  });
  return { ...location, before };
}

function isFilledIn(node: ts.Expression): node is ts.BinaryExpression {
  const isTarget = ts.isBinaryExpression(node) && (isAccess(bare(node.left)) || ts.isIdentifier(bare(node.left)));
  return isTarget && ["??=", "||="].includes(ts.tokenToString(node.operatorToken.kind) ?? "");
}

/**
 * @param isSure False for a call that is a write only if its object turns out to be an array.
 * @param lowerRoot Lowers a root that is no variable.
 */
export function locationOf(
  context: Context,
  expression: ts.Expression,
  isSure: boolean = true,
  lowerRoot: (root: ts.Expression) => Expression = (root) => lowerExpression(context, root),
): Location {
  const node = bare(expression);
  const variable = rootVariableOf(context, node);
  if (variable) {
    variable.isWritten = true;
    return { root: context.read(variable, node, isSure ? "write" : "read"), path: [] };
  }
  if (isFilledIn(node)) return locationAfter(context, node, isSure);
  if (!isAccess(node) || node.expression.kind === ts.SyntaxKind.SuperKeyword)
    return { root: lowerRoot(node), path: [] };
  const outer = locationOf(context, node.expression, isSure, lowerRoot);
  return { ...outer, path: [...outer.path, lowerAccessKey(context, node)] };
}

function assigns(expression: Expression, variable: Variable): boolean {
  return (
    (expression.op === "set" && expression.variable === variable) ||
    partsOf(expression).some((part) => assigns(part, variable))
  );
}

export function write(
  context: Context,
  node: ts.Node,
  { root, path, before }: Location,
  action: string,
  args: readonly Argument[],
): Expression {
  if (root.op === "get" && [...path, ...args.map(({ value }) => value)].some((part) => assigns(part, root.variable)))
    context.refuse(
      node,
      `${root.variable.name} is assigned to in the middle of a write to it. Make two statements of that.`,
    );
  const result: Write = { op: "write", root, path, action, args, place: context.placeOf(node) };
  context.lowering.writeNodes.set(result, node);
  return before ? sequence(before, result) : result;
}

export function readAt(context: Context, node: ts.Node, { root, path }: Location): Expression {
  return path.reduce((object, key) => ({ op: "property", object, key, place: context.placeOf(node) }), root);
}

/** Evaluates the keys of a location once, for an expression that comes to it twice. */
export function holdingLocation(
  context: Context,
  { root, path, before }: Location,
  body: (held: Location) => Expression,
): Expression {
  const code = before ? [before] : [];
  const hold = (part: Expression): Expression => {
    if (part.op === "constant") return part;
    const variable = context.temporary();
    code.push(set(variable, part));
    return get(variable);
  };
  const held = { root: root.op === "get" ? root : hold(root), path: path.map(hold) };
  return sequence(...code, body(held));
}

function assignVariable(
  context: Context,
  node: ts.Expression,
  variable: Variable,
  value: Expression,
  end: number,
): Expression {
  const isImported = variable.source !== context.module && variable.storage !== "global";
  const isFixed = (variable.fn ?? variable.class ?? variable.members) && !variable.isConst;
  if (isFixed || isImported) return context.refuse(node, Unsupported.fixedName);
  if (variable.isConst)
    return sequence(value, context.read(variable, node), context.library("failToAssignConstant", node));
  return { op: "set", variable, value, use: context.use(variable, node, "assign", end), place: context.placeOf(node) };
}

function writeProperty(
  context: Context,
  node: ts.Node,
  { root, path, before }: Location,
  value: Expression,
): Expression {
  if (root.op === "get" && root.variable.class) return context.refuse(node, Unsupported.staticWrite);
  return write(context, node, { root, path: path.slice(0, -1), before }, "set", [
    { value: path[path.length - 1] },
    { value },
  ]);
}

/** An assignment, whose own value is the one that it assigns. */
export function assign(context: Context, target: ts.Expression, value: Expression, end: number): Expression {
  const node = bare(target);
  const variable = rootVariableOf(context, node);
  if (variable) return assignVariable(context, node, variable, value, end);
  if (ts.isIdentifier(node)) return lowerName(context, node);
  if (!isAccess(node) || node.expression.kind === ts.SyntaxKind.SuperKeyword)
    return context.refuse(node, Unsupported.syntax);
  return writeProperty(context, node, locationOf(context, node), value);
}

/** An assignment that first reads its target. `change` is given the old value, and a function that assigns a new one. */
function update(
  context: Context,
  target: ts.Expression,
  change: (old: Expression, put: (value: Expression) => Expression) => Expression,
): Expression {
  const node = bare(target);
  if (!isAccess(node) || rootVariableOf(context, node))
    return change(lowerExpression(context, node), (value) => assign(context, node, value, target.parent.end));
  return holdingLocation(context, locationOf(context, node), (held) =>
    change(readAt(context, node, held), (value) => writeProperty(context, node, held, value)),
  );
}

export function lowerCompound(context: Context, node: ts.BinaryExpression, operator: string): Expression {
  const name = ts.isIdentifier(node.left) ? node.left.text : "";
  return update(context, node.left, (old, put) =>
    ["&&", "||", "??"].includes(operator)
      ? lowerLogical(context, operator, old, put(lowerExpression(context, node.right, name)))
      : put(context.operator(operator, node, old, lowerExpression(context, node.right))),
  );
}

export function lowerIncrement(
  context: Context,
  node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression,
): Expression {
  const next = (number: Expression): Expression =>
    context.operator(node.operator === ts.SyntaxKind.PlusPlusToken ? "+" : "-", node, number, constant(1));
  return update(context, node.operand, (old, put) => {
    const number = context.operator("unary +", node, old);
    return ts.isPrefixUnaryExpression(node)
      ? put(next(number))
      : context.holding(number, (held) => sequence(put(next(held)), held));
  });
}

export function lowerDelete(context: Context, node: ts.DeleteExpression): Expression {
  const target = bare(node.expression);
  if (!isAccess(target)) return sequence(lowerExpression(context, target), constant(true));
  if (ts.isOptionalChain(target)) return context.refuse(node, Unsupported.syntax);
  const location = locationOf(context, target.expression);
  return sequence(
    write(context, node, location, "delete", [{ value: lowerAccessKey(context, target) }]),
    constant(true),
  );
}
