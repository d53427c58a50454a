import ts from "typescript";
import { type Expression, type Kind, type Property, UNDEFINED, constant, sequence, when } from "../forms/tree.js";
import { lowerArguments, lowerChain, lowerNew, lowerNewTarget } from "./calls.js";
import { lowerClass } from "./classes.js";
import type { Context } from "./context.js";
import { lowerFunction } from "./functions.js";
import { fold, lowerName } from "./names.js";
import { bind, bindTo, isPattern } from "./patterns.js";
import { bare, isAccess, isAssignment, isIncrement } from "./survey.js";
import { Unsupported } from "./unsupported.js";
import { lowerCompound, lowerDelete, lowerIncrement } from "./writes.js";

const TYPE_NAMES: readonly unknown[] = ["undefined", "boolean", "number", "string", "function", "object"];

export function lowerKey(context: Context, name: ts.PropertyName): Expression {
  return ts.isComputedPropertyName(name) ? lowerExpression(context, name.expression) : constant(context.keyOf(name));
}

export function lowerAccessKey(
  context: Context,
  node: ts.PropertyAccessExpression | ts.ElementAccessExpression,
): Expression {
  return ts.isPropertyAccessExpression(node)
    ? constant(context.keyOf(node.name))
    : lowerExpression(context, node.argumentExpression);
}

function lowerProperty(context: Context, node: ts.ObjectLiteralElementLike): Property {
  if (ts.isSpreadAssignment(node)) return { value: lowerExpression(context, node.expression) };
  const [key, name = ""] = [lowerKey(context, node.name), context.keyOf(node.name)];
  if (ts.isAccessor(node))
    return {
      key,
      value: context.refuse(node, ts.isGetAccessor(node) ? Unsupported.literalGetter : Unsupported.setter),
    };
  if (ts.isMethodDeclaration(node)) return { key, value: lowerFunction(context, node, name) };
  if (ts.isShorthandPropertyAssignment(node)) return { key, value: lowerName(context, node.name) };
  if (name === "__proto__") return { key, value: context.refuse(node, Unsupported.literalPrototype) };
  const value = lowerExpression(context, node.initializer, name);
  return {
    key,
    value,
    isTag: value.op === "constant" && value.value !== null && context.lowering.survey.compared.has(name),
  };
}

function lowerObject(context: Context, node: ts.ObjectLiteralExpression): Expression {
  const literal = {
    op: "object",
    properties: node.properties.map((one) => lowerProperty(context, one)),
    place: context.placeOf(node),
  } as const;
  context.lowering.literals.push(literal);
  return literal;
}

/** The rows of a table have one type. So literals that lie at the same place in the elements of an outer one share a site. */
function siteOf(context: Context, node: ts.Node, path: string = ""): object | undefined {
  const { parent } = node;
  if (ts.isPropertyAssignment(parent)) return siteOf(context, parent.parent, `${path}.${context.keyOf(parent.name)}`);
  if (!ts.isArrayLiteralExpression(parent) || parent.elements.length <= 4) return undefined;
  const sites = SITES.get(parent) ?? (SITES.set(parent, new Map()).get(parent) as Map<string, object>);
  return sites.get(path) ?? sites.set(path, {}).get(path);
}

const SITES = new WeakMap<ts.Node, Map<string, object>>();

/** The conditional that an expression is a branch of, or the function that returns it. */
function choiceOf(context: Context, node: ts.Node): object | undefined {
  const { parent } = node;
  if (ts.isReturnStatement(parent)) return context.fn;
  if (ts.isConditionalExpression(parent)) return choiceOf(context, parent) ?? parent;
  return ts.isExpression(parent) && bare(parent) !== parent ? choiceOf(context, parent) : undefined;
}

function lowerArray(context: Context, node: ts.ArrayLiteralExpression): Expression {
  const { parent } = node;
  const declared =
    ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name)
      ? context.scope.lookUp(parent.name.text)
      : undefined;
  const variable = declared && "uses" in declared ? declared : undefined;
  return {
    op: "array",
    items: lowerArguments(context, node.elements),
    site: siteOf(context, node),
    choice: choiceOf(context, node),
    variable,
    place: context.placeOf(node),
  };
}

function lowerTemplate(context: Context, { head, templateSpans }: ts.TemplateExpression): Expression {
  return templateSpans.reduce((text: Expression, { expression, literal }) => {
    const longer = context.operator(
      "+",
      expression,
      text,
      context.intrinsic("textOf", expression, lowerExpression(context, expression)),
    );
    return literal.text === "" ? longer : context.operator("+", expression, longer, constant(literal.text));
  }, constant(head.text));
}

export function lowerLogical(context: Context, operator: string, left: Expression, right: Expression): Expression {
  if (operator !== "??") return { op: operator === "&&" ? "and" : "or", left, right };
  return context.holding(left, (held) => when({ op: "is", value: held, kind: "nullish" }, right, held));
}

/** An equality, which is a test of its other side if one side is the name of a type, or null. */
export function equality(
  context: Context,
  node: ts.Node,
  isStrict: boolean,
  ...sides: [Expression, Expression]
): Expression {
  for (const [one, other] of [sides, [sides[1], sides[0]]]) {
    if (other.op !== "constant") continue;
    if (one.op === "operator" && one.name === "typeof" && TYPE_NAMES.includes(other.value))
      return { op: "is", value: one.args[0], kind: other.value as Kind };
    if (!isStrict && (other.value === null || other.value === undefined))
      return { op: "is", value: one, kind: "nullish" };
  }
  return context.operator(isStrict ? "===" : "==", node, ...sides);
}

function lowerAssignment(context: Context, node: ts.BinaryExpression): Expression {
  const { parent } = node;
  const isUnused = ts.isExpressionStatement(parent) || (ts.isForStatement(parent) && parent.condition !== node);
  if (!isPattern(node.left) || isUnused) return bindTo(context, node.left, node.right);
  return context.holding(lowerExpression(context, node.right), (held) =>
    sequence(bind(context, node.left, held), held),
  );
}

function lowerBinary(context: Context, node: ts.BinaryExpression): Expression {
  const operator = ts.tokenToString(node.operatorToken.kind) as string;
  if (operator === "=") return lowerAssignment(context, node);
  if (isAssignment(node)) return lowerCompound(context, node, operator.slice(0, -1));
  const left = ts.isPrivateIdentifier(node.left)
    ? constant(context.keyOf(node.left))
    : lowerExpression(context, node.left);
  const right = lowerExpression(context, node.right);
  if (operator === ",") return sequence(left, right);
  if (["&&", "||", "??"].includes(operator)) return lowerLogical(context, operator, left, right);
  if (/^[=!]=/.test(operator)) {
    const test = equality(context, node, operator.length === "===".length, left, right);
    return operator[0] === "!" ? { op: "not", value: test } : test;
  }
  // A sum that is cut to 32 bits at once needs no more than those.
  const isSum = left.op === "operator" && (left.name === "+" || left.name === "-");
  if (isSum && operator === "|" && right.op === "constant" && right.value === 0)
    return { ...left, name: `${left.name} | 0` };
  return context.operator(operator, node, left, right);
}

function lowerPrefix(context: Context, node: ts.PrefixUnaryExpression): Expression {
  const value = lowerExpression(context, node.operand);
  if (node.operator === ts.SyntaxKind.ExclamationToken) return { op: "not", value };
  return node.operator === ts.SyntaxKind.TildeToken
    ? context.operator("^", node, value, constant(-1))
    : context.operator(`unary ${ts.tokenToString(node.operator)}`, node, value);
}

function whyUnsupported(node: ts.Expression): string {
  if (ts.isAwaitExpression(node) || node.kind === ts.SyntaxKind.ImportKeyword) return Unsupported.async;
  if (ts.isRegularExpressionLiteral(node)) return Unsupported.regularExpression;
  if (ts.isBigIntLiteral(node)) return Unsupported.bigint;
  return ts.isTaggedTemplateExpression(node) ? Unsupported.taggedTemplate : Unsupported.syntax;
}

/** @param name What it is called, if it is a function or a class with no name of its own. */
export function lowerExpression(context: Context, expression: ts.Expression, name: string = ""): Expression {
  const node = bare(expression);
  const known = fold(context, node);
  if (known) return constant(known.value);
  if (ts.isIdentifier(node)) return lowerName(context, node);
  if (isAccess(node) || ts.isCallExpression(node)) return lowerChain(context, node);
  if (ts.isBinaryExpression(node)) return lowerBinary(context, node);
  if (node.kind === ts.SyntaxKind.ThisKeyword)
    return context.receiver
      ? context.read(context.receiver.variable, node)
      : context.refuse(node, Unsupported.moduleThis);
  if (ts.isConditionalExpression(node))
    return when(
      lowerExpression(context, node.condition),
      lowerExpression(context, node.whenTrue),
      lowerExpression(context, node.whenFalse),
    );
  if (isIncrement(node)) return lowerIncrement(context, node);
  if (ts.isPrefixUnaryExpression(node)) return lowerPrefix(context, node);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) return lowerFunction(context, node, name);
  if (ts.isObjectLiteralExpression(node)) return lowerObject(context, node);
  if (ts.isArrayLiteralExpression(node)) return lowerArray(context, node);
  if (ts.isTemplateExpression(node)) return lowerTemplate(context, node);
  if (ts.isNewExpression(node)) return lowerNew(context, node);
  if (ts.isTypeOfExpression(node)) return context.operator("typeof", node, lowerExpression(context, node.expression));
  if (ts.isVoidExpression(node)) return sequence(lowerExpression(context, node.expression), UNDEFINED);
  if (ts.isDeleteExpression(node)) return lowerDelete(context, node);
  if (ts.isClassExpression(node)) return lowerClass(context, node, undefined, name);
  return ts.isMetaProperty(node) ? lowerNewTarget(context, node) : context.refuse(node, whyUnsupported(node));
}
