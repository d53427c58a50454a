// What lowering must know of the whole program before it starts. It goes by names alone, and errs on the safe side.

import ts from "typescript";
import type { Source } from "../refusals.js";

export function isAssignment(node: ts.Node): node is ts.AssignmentExpression<ts.AssignmentOperatorToken> {
  const kind = ts.isBinaryExpression(node) ? node.operatorToken.kind : undefined;
  return kind !== undefined && kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

export function isIncrement(node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression {
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return false;
  return node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
}

/** Without parentheses, and without all that only speaks of types. */
export function bare(node: ts.Expression): ts.Expression {
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isExpressionWithTypeArguments(node);
  return isWrapper ? bare(node.expression) : node;
}

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && (ts.getModifiers(node) ?? []).some((one) => one.kind === kind);
}

function lastNameOf(node: ts.Expression): string {
  const inner = bare(node);
  return ts.isPropertyAccessExpression(inner) ? inner.name.text : ts.isIdentifier(inner) ? inner.text : "";
}

const ASSIGNED = new WeakMap<Source, Map<string, ts.Node[]>>();

/** Where a module assigns to anything with this name. */
export function assignmentsTo(source: Source, name: string): readonly ts.Node[] {
  const all = ASSIGNED.get(source) ?? new Map<string, ts.Node[]>();
  const note = (target: ts.Node): void => {
    if (ts.isIdentifier(target)) void (all.get(target.text)?.push(target) ?? all.set(target.text, [target]));
    else if (!isAccess(target) && !ts.isVariableDeclarationList(target)) ts.forEachChild(target, note);
  };
  const visit = (node: ts.Node): void => {
    if (isAssignment(node)) note(node.left);
    else if (isIncrement(node)) note(node.operand);
    else if (ts.isForInStatement(node) || ts.isForOfStatement(node)) note(node.initializer);
    else if (ts.isVariableDeclarationList(node) && !(node.flags & ts.NodeFlags.BlockScoped))
      for (const { name } of node.declarations) note(name);
    ts.forEachChild(node, visit);
  };
  if (!ASSIGNED.has(source)) visit(source.file);
  ASSIGNED.set(source, all);
  return all.get(name) ?? [];
}

export class Survey {
  /** The keys that are compared with something that may be a constant. */
  readonly compared: Set<string> = new Set();
  /** The names of the members of the program's own classes and objects. */
  readonly members: Set<string> = new Set();

  constructor(sources: readonly Source[]) {
    for (const { file } of sources) this.#visit(file);
  }

  #visit(node: ts.Node): void {
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return;
    if (ts.isSwitchStatement(node)) this.compared.add(lastNameOf(node.expression));
    else if (ts.isBinaryExpression(node) && /^[=!]==?$/.test(ts.tokenToString(node.operatorToken.kind) ?? ""))
      this.#noteComparison(node.left, node.right);
    const { name } = node as ts.NamedDeclaration;
    if (
      name &&
      "text" in name &&
      (ts.isClassElement(node) ||
        ts.isObjectLiteralElement(node) ||
        ts.isParameterPropertyDeclaration(node, node.parent))
    )
      this.members.add(name.text);
    ts.forEachChild(node, (child) => this.#visit(child));
  }

  #noteComparison(...sides: [ts.Expression, ts.Expression]): void {
    sides.forEach((side, i) => {
      const other = bare(sides[1 - i]);
      const isMemberOfEnum = ts.isPropertyAccessExpression(other) && /^[A-Z]/.test(lastNameOf(other.expression));
      if (ts.isLiteralExpression(other) || isMemberOfEnum) this.compared.add(lastNameOf(side));
    });
  }
}

export function isAccess(node: ts.Node): node is ts.PropertyAccessExpression | ts.ElementAccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}
