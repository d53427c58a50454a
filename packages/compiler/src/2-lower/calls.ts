// Calls, and the optional chains that they and accesses can be part of.

import ts from "typescript";
import {
  type Argument,
  type Expression,
  type Label,
  PRINTED,
  UNDEFINED,
  constant,
  sequence,
  when,
} from "../forms/tree.js";
import type { Context } from "./context.js";
import { lowerAccessKey, lowerExpression } from "./expressions.js";
import { bindingOf, fold, isBuiltIn, plainKeyOf, variableOf } from "./names.js";
import { bare, isAccess } from "./survey.js";
import { Unsupported } from "./unsupported.js";
import { MUTATORS, RETURNING_ITSELF, holdingLocation, locationOf, readAt, write } from "./writes.js";

type Access = ts.PropertyAccessExpression | ts.ElementAccessExpression;

/** An expression whose value is iterated at once. */
export function lowerIterable(context: Context, node: ts.Expression): Expression {
  const lowered = lowerExpression(context, node);
  return lowered.op === "invoke" ? { ...lowered, iterates: true } : lowered;
}

export function lowerArguments(context: Context, nodes: readonly ts.Expression[]): Argument[] {
  return nodes.map((node) =>
    ts.isSpreadElement(node)
      ? { value: context.intrinsic("iterable", node, lowerIterable(context, node.expression)), isSpread: true }
      : { value: ts.isOmittedExpression(node) ? context.intrinsic("hole", node) : lowerExpression(context, node) },
  );
}

/** The value, unless a `?.` follows it and it is nullish. Then the chain ends. */
function unlessNullish(context: Context, value: Expression, next: Access | ts.CallExpression, end: Label): Expression {
  if (!next.questionDotToken) return value;
  return context.holding(value, (held) =>
    when({ op: "is", value: held, kind: "nullish" }, { op: "break", label: end }, held),
  );
}

/** What an access or a call applies to. Parentheses end a chain. */
function lowerStart(context: Context, node: Access | ts.CallExpression, end: Label): Expression {
  let inner: ts.Expression = node.expression;
  while (ts.isNonNullExpression(inner)) inner = inner.expression;
  const value = ts.isOptionalChain(inner) ? lowerLink(context, inner as Access, end) : lowerExpression(context, inner);
  return unlessNullish(context, value, node, end);
}

function lowerSuper(context: Context, node: Access, args?: readonly Argument[]): Expression {
  const { receiver } = context;
  const key = plainKeyOf(context, node);
  if (!receiver?.class || key === undefined) return context.refuse(node, Unsupported.superMember);
  const self = context.read(receiver.variable, node);
  return {
    op: "super",
    class: receiver.class.base,
    isStatic: receiver.isStatic === true,
    key,
    self,
    args,
    place: context.placeOf(node),
  };
}

function lowerAccess(context: Context, node: Access, end: Label): Expression {
  const variable = variableOf(context, node);
  if (variable) return context.read(variable, node);
  if (node.expression.kind === ts.SyntaxKind.SuperKeyword) return lowerSuper(context, node);
  const owner = bindingOf(context, node.expression);
  if (owner && "lookUp" in owner && plainKeyOf(context, node) !== undefined) return UNDEFINED;
  const place = context.placeOf(ts.isPropertyAccessExpression(node) ? node.name : node.argumentExpression);
  // As in `Object.prototype.hasOwnProperty.call`
  const isInherited = isBuiltIn(context, node.expression, "Object", "prototype");
  if (isInherited)
    return {
      op: "property",
      object: { op: "object", properties: [], place },
      key: lowerAccessKey(context, node),
      place,
    };
  return { op: "property", object: lowerStart(context, node, end), key: lowerAccessKey(context, node), place };
}

function mutatorOf(context: Context, node: ts.Expression): string | undefined {
  const callee = ts.isCallExpression(node) ? bare(node.expression) : undefined;
  const key = callee && isAccess(callee) && !bindingOf(context, callee) ? plainKeyOf(context, callee) : undefined;
  return key !== undefined && MUTATORS.includes(key) ? key : undefined;
}

/** Whether a `?.` in `node` ends `chain` too, as it does unless parentheses lie between them. */
function isLinkOf(chain: ts.Expression, node: ts.Expression): boolean {
  return ts.isOptionalChain(chain) && (chain === node || isLinkOf(chain.expression, node));
}

function lowerMutation(
  context: Context,
  node: ts.CallExpression,
  callee: Access,
  method: string,
  end: Label,
): Expression {
  const { survey, arrayWrites } = context.lowering;
  const isSure = context.module.isLibrary || !survey.members.has(method) || arrayWrites.has(node);
  // In `list.sort().reverse()`, both change the same array.
  let object = bare(callee.expression);
  const isOnName = (): boolean => ts.isIdentifier(object) && variableOf(context, object) !== undefined;
  for (
    let inner;
    (inner = mutatorOf(context, object)) && RETURNING_ITSELF.includes(inner) && !survey.members.has(inner);
  )
    object = bare((bare((object as ts.CallExpression).expression) as Access).expression);
  const earlier = object !== bare(callee.expression) && isOnName() ? [lowerStart(context, callee, end)] : [];
  const location = locationOf(context, earlier.length > 0 ? object : callee.expression, isSure, (root) =>
    isLinkOf(callee, root) ? lowerLink(context, root as ts.CallExpression, end) : lowerExpression(context, root),
  );
  const mutate = (at: typeof location): Expression =>
    write(context, node, at, method, lowerArguments(context, node.arguments));
  if (earlier.length > 0) return sequence(...earlier, mutate(location));
  if (!ts.isOptionalChain(callee)) return mutate(location);
  return holdingLocation(context, location, (held) => {
    const links: Access[] = [callee];
    while (links.length <= held.path.length) links.unshift(bare(links[0].expression) as Access);
    const checks = links.map((link, i) =>
      unlessNullish(context, readAt(context, link, { ...held, path: held.path.slice(0, i) }), link, end),
    );
    return sequence(...checks, mutate(held));
  });
}

/** The calls of built-ins that mean more to the compiler than a call. */
function lowerBuiltIn(context: Context, node: ts.CallExpression): Expression | undefined {
  const is = (owner: string, key: string): boolean => isBuiltIn(context, node.expression, owner, key);
  const [first, ...rest] = node.arguments;
  const [isMax, place] = [is("Math", "max"), context.placeOf(node)];
  if (is("Error", "captureStackTrace")) return UNDEFINED;
  if (!first || ts.isSpreadElement(first)) return undefined;
  if (is("Object", "assign"))
    return write(context, node, locationOf(context, first), "assign", lowerArguments(context, rest));
  if (is("Array", "isArray") && rest.length === 0)
    return { op: "is", value: lowerExpression(context, first), kind: "array" };
  if (is("Array", "from") || is("Object", "fromEntries")) {
    const callee = lowerExpression(context, node.expression);
    return {
      op: "call",
      callee,
      args: [{ value: lowerIterable(context, first) }, ...lowerArguments(context, rest)],
      place,
    };
  }
  if (rest.some(ts.isSpreadElement)) return undefined;
  if ((isMax || is("Math", "min")) && rest.length > 0)
    return node.arguments
      .map((one) => lowerExpression(context, one))
      .reduce((a, b) => context.intrinsic(isMax ? "larger" : "smaller", node, a, b));
  if (is("Object", "setPrototypeOf") && rest.length === 1) {
    const prototype = bare(rest[0]);
    if (!isAccess(prototype) || plainKeyOf(context, prototype) !== "prototype") return undefined;
    return context.intrinsic(
      "keepClass",
      node,
      lowerExpression(context, first),
      lowerExpression(context, prototype.expression),
    );
  }
  // Most calls cannot have a format, and then need none of the code for one.
  const start = ts.isTemplateExpression(first) ? undefined : fold(context, first);
  if (!is("Console", "log") || (rest.length > 0 && (!start || String(start.value).includes("%")))) return undefined;
  return context.library("logPlainly", node, {
    op: "array",
    items: lowerArguments(context, node.arguments),
    site: PRINTED,
    place,
  });
}

function lowerCall(context: Context, node: ts.CallExpression, end: Label): Expression {
  const callee = bare(node.expression);
  const variable = variableOf(context, callee);
  const place = context.placeOf(ts.isPropertyAccessExpression(callee) ? callee.name : node);
  const args = (): Argument[] => lowerArguments(context, node.arguments);
  if (callee.kind === ts.SyntaxKind.SuperKeyword) return context.refuse(node, Unsupported.superCall);
  if (variable?.isIntrinsic) return context.intrinsic(variable.name, node, ...args().map(({ value }) => value));
  if (variable)
    return {
      op: "call",
      callee: unlessNullish(context, context.read(variable, callee, "call"), node, end),
      args: args(),
      place,
    };
  if (!isAccess(callee)) return { op: "call", callee: lowerStart(context, node, end), args: args(), place };
  if (ts.isOptionalChain(callee) && !ts.isOptionalChain(node)) return context.refuse(node, Unsupported.chainCall);
  if (callee.expression.kind === ts.SyntaxKind.SuperKeyword)
    return node.questionDotToken
      ? sequence(unlessNullish(context, lowerSuper(context, callee), node, end), lowerSuper(context, callee, args()))
      : lowerSuper(context, callee, args());
  const special = lowerBuiltIn(context, node);
  if (special) return special;
  const method = mutatorOf(context, node);
  if (method && !node.questionDotToken) return lowerMutation(context, node, callee, method, end);
  const object = lowerStart(context, callee, end);
  if (!node.questionDotToken)
    return { op: "invoke", object, key: lowerAccessKey(context, callee), args: args(), place };
  return context.holding(object, (self) => {
    const found: Expression = { op: "property", object: self, key: lowerAccessKey(context, callee), place };
    return { op: "call", callee: unlessNullish(context, found, node, end), self, args: args(), place };
  });
}

function lowerLink(context: Context, node: Access | ts.CallExpression, end: Label): Expression {
  return ts.isCallExpression(node) ? lowerCall(context, node, end) : lowerAccess(context, node, end);
}

export function lowerChain(context: Context, node: Access | ts.CallExpression): Expression {
  const label = {};
  const body = lowerLink(context, node, label);
  return ts.isOptionalChain(node) ? { op: "block", label, body } : body;
}

export function lowerNew(context: Context, node: ts.NewExpression): Expression {
  const callee = lowerExpression(context, node.expression);
  return { op: "new", callee, args: lowerArguments(context, node.arguments ?? []), place: context.placeOf(node) };
}

/** `new.target`, which is the class of `this` in a constructor. */
export function lowerNewTarget(context: Context, node: ts.MetaProperty): Expression {
  const { receiver } = context;
  if (node.keywordToken !== ts.SyntaxKind.NewKeyword || receiver?.fn.kind !== "constructor")
    return context.refuse(node, Unsupported.syntax);
  const object: Expression = {
    op: "get",
    variable: receiver.variable,
    use: context.use(receiver.variable, node, "read", Infinity),
  };
  return { op: "property", object, key: constant("constructor"), place: context.placeOf(node) };
}
