// Destructuring, in declarations and in assignments.

import ts from "typescript";
import { type Expression, UNDEFINED, type Variable, constant, get, sequence, set, when } from "../forms/tree.js";
import { lowerIterable } from "./calls.js";
import type { Context } from "./context.js";
import { isLexical } from "./declarations.js";
import { lowerExpression, lowerKey } from "./expressions.js";
import { bare, isAssignment } from "./survey.js";
import { assign } from "./writes.js";

type Target = ts.BindingName | ts.Expression;

/** One place of a pattern. A hole has no target. */
interface Element {
  readonly target?: Target;
  readonly key?: ts.PropertyName;
  readonly initializer?: ts.Expression;
  readonly isRest?: boolean;
}

function splitDefault(node: ts.Expression): Element {
  return isAssignment(node) ? { target: node.left, initializer: node.right } : { target: node };
}

function elementOf(node: ts.Node): Element {
  if (ts.isOmittedExpression(node)) return {};
  if (ts.isBindingElement(node)) {
    const { name, propertyName, initializer, dotDotDotToken } = node;
    return {
      target: name,
      key: propertyName ?? (name as ts.Identifier),
      initializer,
      isRest: dotDotDotToken !== undefined,
    };
  }
  if (ts.isSpreadElement(node) || ts.isSpreadAssignment(node)) return { target: node.expression, isRest: true };
  if (ts.isShorthandPropertyAssignment(node))
    return { target: node.name, key: node.name, initializer: node.objectAssignmentInitializer };
  return ts.isPropertyAssignment(node)
    ? { ...splitDefault(node.initializer), key: node.name }
    : splitDefault(node as ts.Expression);
}

function isArrayPattern(node: ts.Node): node is ts.ArrayBindingPattern | ts.ArrayLiteralExpression {
  return ts.isArrayBindingPattern(node) || ts.isArrayLiteralExpression(node);
}

export function isPattern(node: ts.Node): boolean {
  return isArrayPattern(node) || ts.isObjectBindingPattern(node) || ts.isObjectLiteralExpression(node);
}

export function withDefault(
  context: Context,
  value: Expression,
  initializer: ts.Expression | undefined,
  target: Target,
): Expression {
  if (!initializer) return value;
  const fallback = lowerExpression(context, initializer, ts.isIdentifier(target) ? target.text : "");
  return context.holding(value, (held) => when({ op: "is", value: held, kind: "undefined" }, fallback, held));
}

function bindElement(context: Context, { target, initializer }: Element, value: Expression, end: number): Expression {
  return target ? bind(context, target, withDefault(context, value, initializer, target), end) : UNDEFINED;
}

function bindArray(
  context: Context,
  node: ts.ArrayBindingPattern | ts.ArrayLiteralExpression,
  value: Expression,
  end: number,
): Expression {
  const place = context.placeOf(node);
  return context.holding(context.intrinsic("iterable", node, value), (object) =>
    sequence(
      ...[...node.elements].map(elementOf).map((element, i) => {
        const part: Expression = element.isRest
          ? context.library("elementsFrom", node, object, constant(i))
          : { op: "property", object, key: constant(i), place };
        return bindElement(context, element, part, end);
      }),
    ),
  );
}

function bindObject(
  context: Context,
  node: ts.ObjectBindingPattern | ts.ObjectLiteralExpression,
  value: Expression,
  end: number,
): Expression {
  const elements = [...(ts.isObjectBindingPattern(node) ? node.elements : node.properties)].map(elementOf);
  const keys: Expression[] = [];
  return context.holding(value, (object) =>
    sequence(
      context.intrinsic("required", node, object),
      ...elements.map((element) => {
        if (element.isRest)
          return bindElement(context, element, context.intrinsic("without", node, object, ...keys), end);
        return context.holding(lowerKey(context, element.key as ts.PropertyName), (key) => {
          keys.push(key);
          return bindElement(
            context,
            element,
            { op: "property", object, key, place: context.placeOf(element.key as ts.Node) },
            end,
          );
        });
      }),
    ),
  );
}

function isDeclared(node: ts.Node): boolean {
  if (ts.isVariableDeclarationList(node)) return isLexical(node);
  if (ts.isParameter(node) || ts.isCatchClause(node)) return true;
  const { parent } = node;
  const isInPattern =
    ts.isBindingElement(parent) || ts.isArrayBindingPattern(parent) || ts.isObjectBindingPattern(parent);
  return (
    (isInPattern || ts.isVariableDeclaration(parent) || ts.isVariableDeclaration(node) || ts.isParameter(parent)) &&
    isDeclared(parent)
  );
}

/**
 * Gives a value to a name, a property or a pattern.
 * @param end Where in the text the whole assignment ends.
 */
export function bind(context: Context, target: Target, value: Expression, end: number = target.parent.end): Expression {
  const node = ts.isArrayBindingPattern(target) || ts.isObjectBindingPattern(target) ? target : bare(target);
  if (isArrayPattern(node)) return bindArray(context, node, value, end);
  if (isPattern(node)) return bindObject(context, node as ts.ObjectBindingPattern, value, end);
  if (!ts.isIdentifier(node) || !isDeclared(node)) return assign(context, node as ts.Expression, value, end);
  return { op: "set", variable: context.scope.lookUp(node.text) as Variable, value, place: context.placeOf(node) };
}

/** The same for a value that is still to be lowered. No array is made for `[a, b] = [b, a]`. */
export function bindTo(context: Context, target: Target, source: ts.Expression): Expression {
  const value = bare(source);
  if (!isArrayPattern(target))
    return bind(
      context,
      target,
      lowerExpression(context, source, ts.isIdentifier(target) ? target.text : ""),
      source.end,
    );
  const elements = [...target.elements].map(elementOf);
  const isPlain = (item: ts.Expression): boolean => !ts.isSpreadElement(item) && !ts.isOmittedExpression(item);
  if (!ts.isArrayLiteralExpression(value) || !value.elements.every(isPlain) || elements.some(({ isRest }) => isRest))
    return bind(context, target, lowerIterable(context, source), source.end);
  const held = value.elements.map(() => context.temporary());
  return sequence(
    ...value.elements.map((item, i) => set(held[i], lowerExpression(context, item))),
    ...elements.map((element, i) => bindElement(context, element, held[i] ? get(held[i]) : UNDEFINED, source.end)),
  );
}
