// What a name means, and what is known of its value before the program runs.

import ts from "typescript";
import { type Constant, type Expression, REFUSED, Variable, constant } from "../forms/tree.js";
import type { Binding, Context } from "./context.js";
import { bare, isAccess } from "./survey.js";
import { Unsupported, unknownName } from "./unsupported.js";

const CONSTANTS: ReadonlyMap<string, Constant> = new Map([
  ["undefined", undefined],
  ["NaN", NaN],
  ["Infinity", Infinity],
]);
const GLOBAL_FUNCTIONS: readonly string[] = ["parseInt", "parseFloat", "isNaN", "isFinite"];

/** The library has each built-in class and namespace as a class, whose name ends in `Class`. */
function globalOf(context: Context, name: string): Variable | undefined {
  if (GLOBAL_FUNCTIONS.includes(name)) return context.lowering.library(name);
  const found = context.lowering.library(`${name[0].toUpperCase()}${name.slice(1)}Class`);
  return name in globalThis && name !== "Function" ? found : undefined;
}

/** The key of an access, if it is written out. */
export function plainKeyOf(
  context: Context,
  node: ts.PropertyAccessExpression | ts.ElementAccessExpression,
): string | undefined {
  if (ts.isPropertyAccessExpression(node)) return context.keyOf(node.name);
  return ts.isStringLiteralLike(node.argumentExpression) ? node.argumentExpression.text : undefined;
}

/** What an expression names, if it is a name or a member of a module. */
export function bindingOf(context: Context, expression: ts.Expression): Binding | undefined {
  const node = bare(expression);
  if (ts.isIdentifier(node))
    return context.scope.has(node.text) ? context.scope.lookUp(node.text) : globalOf(context, node.text);
  const owner = isAccess(node) ? bindingOf(context, node.expression) : undefined;
  const key = isAccess(node) && owner && plainKeyOf(context, node);
  return owner && !(owner instanceof Variable) && key ? owner.lookUp(key) : undefined;
}

export function variableOf(context: Context, node: ts.Expression): Variable | undefined {
  const binding = bindingOf(context, node);
  return binding instanceof Variable ? binding : undefined;
}

/** Whether an expression is this member of a built-in, such as `Math.max`. */
export function isBuiltIn(context: Context, expression: ts.Expression, owner: string, key: string): boolean {
  const node = bare(expression);
  if (!isAccess(node) || plainKeyOf(context, node) !== key) return false;
  const found = variableOf(context, node.expression)?.class;
  return found !== undefined && found.isLibrary && found.name === owner;
}

export function lowerName(context: Context, node: ts.Identifier): Expression {
  const binding = bindingOf(context, node);
  if (binding instanceof Variable) return context.read(binding, node);
  if (binding) return context.refuse(node, Unsupported.namespaceValue);
  // An import that is not found has been refused already.
  if (context.scope.has(node.text)) return REFUSED;
  return CONSTANTS.has(node.text) ? constant(CONSTANTS.get(node.text)) : context.refuse(node, unknownName(node.text));
}

const FOLDED: Readonly<Record<string, (a: number, b: number) => Constant>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "**": (a, b) => a ** b,
  "|": (a, b) => a | b,
  "&": (a, b) => a & b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
  ">>>": (a, b) => a >>> b,
};

/**
 * The value of an expression of literals and members of enums.
 * @param siblings In an enum, its earlier members. There, a `const` counts too.
 */
export function fold(
  context: Context,
  expression: ts.Expression,
  siblings?: ReadonlyMap<string, Constant>,
): { value: Constant } | undefined {
  const node = bare(expression);
  const known = (
    members: ReadonlyMap<string, Constant> | undefined,
    key: string = "",
  ): { value: Constant } | undefined => (members?.has(key) ? { value: members.get(key) } : undefined);
  if (ts.isNumericLiteral(node)) return { value: Number(node.text) };
  if (ts.isStringLiteralLike(node)) return { value: node.text };
  if (node.kind === ts.SyntaxKind.TrueKeyword || node.kind === ts.SyntaxKind.FalseKeyword)
    return { value: node.kind === ts.SyntaxKind.TrueKeyword };
  if (node.kind === ts.SyntaxKind.NullKeyword) return { value: null };
  if (ts.isIdentifier(node)) {
    if (!siblings) return undefined;
    const isMember = ts
      .findAncestor(node, ts.isEnumDeclaration)
      ?.members.some(({ name }) => name.getText() === node.text);
    return isMember ? known(siblings, node.text) : (known(siblings, node.text) ?? variableOf(context, node)?.constant);
  }
  if (isAccess(node)) return known(variableOf(context, node.expression)?.members, plainKeyOf(context, node));
  if (ts.isPrefixUnaryExpression(node)) {
    const value = fold(context, node.operand, siblings)?.value;
    if (typeof value !== "number") return undefined;
    return node.operator === ts.SyntaxKind.MinusToken
      ? { value: -value }
      : node.operator === ts.SyntaxKind.TildeToken
        ? { value: ~value }
        : undefined;
  }
  const operator = ts.isBinaryExpression(node) ? FOLDED[ts.tokenToString(node.operatorToken.kind) ?? ""] : undefined;
  // The right side comes first, so that a long chain of sums is not walked again at each step.
  const right = operator && fold(context, (node as ts.BinaryExpression).right, siblings);
  const left = right && fold(context, (node as ts.BinaryExpression).left, siblings);
  return left && { value: operator(left.value as number, right.value as number) };
}
