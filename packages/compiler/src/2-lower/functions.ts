import ts from "typescript";
import {
  type Class,
  type Expression,
  Fn,
  type FnKind,
  type Passing,
  UNDEFINED,
  Variable,
  get,
  sequence,
  set,
} from "../forms/tree.js";
import { type Context, Scope } from "./context.js";
import { declareNames, declareVars } from "./declarations.js";
import { lowerExpression } from "./expressions.js";
import { bind, withDefault } from "./patterns.js";
import { lowerStatements } from "./statements.js";
import { hasModifier } from "./survey.js";
import { Unsupported } from "./unsupported.js";

type Plain = ts.FunctionDeclaration | ts.FunctionExpression | ts.ArrowFunction;

export function createFunction(context: Context, node: ts.Node, name: string, kind: FnKind): Fn {
  const fn = new Fn(name, kind, context.fn, context.placeOf(node));
  fn.size = node.end - node.pos;
  if (context.module.isLibrary) for (const { tagName } of ts.getJSDocTags(node)) fn.tags.add(tagName.text);
  context.lowering.functions.push(fn);
  return fn;
}

/** For a function that a variable always means. It needs no closure until it is used as a value, so it can mention itself. */
export function declareFunction(context: Context, node: Plain, variable: Variable): Fn {
  const fn = createFunction(
    context,
    node,
    node.name?.text ?? variable.name,
    ts.isArrowFunction(node) ? "arrow" : "function",
  );
  fn.isUnique = context.scope.owner === undefined;
  fn.variable = variable;
  return (variable.fn = fn);
}

/** The context inside a function. Any but an arrow has a `this` of its own. */
export function enter(outer: Context, fn: Fn, owner?: { class: Class; isStatic: boolean }): Context {
  const scope = new Scope(outer.scope, fn, { start: fn.place.at, isInLoop: false });
  const context = outer.with({ fn, scope, exits: [], isInLoop: false });
  if (fn.kind === "arrow") return context;
  const variable = Object.assign(context.hidden("this"), { isConst: true });
  return context.with({ receiver: { fn, variable, ...owner } });
}

function passingOf({ dotDotDotToken, questionToken, initializer, type }: ts.ParameterDeclaration): Passing {
  const name = type && !questionToken && !initializer ? ts.tokenToString(type.kind) : undefined;
  return dotDotDotToken ? "rest" : name === "number" || name === "string" || name === "boolean" ? name : "value";
}

export function lowerParameters(context: Context, all: readonly ts.ParameterDeclaration[]): Expression[] {
  const { fn } = context;
  const parameters = all.filter(({ name }) => !ts.isIdentifier(name) || name.text !== "this");
  const firstOptional = parameters.findIndex(({ initializer, dotDotDotToken }) => initializer ?? dotDotDotToken);
  fn.length = firstOptional < 0 ? parameters.length : firstOptional;
  fn.hasRest = parameters.some(({ dotDotDotToken }) => dotDotDotToken);
  fn.passing = parameters.map(passingOf);
  for (const { name, end } of parameters) declareNames(context, name, false, end);
  return parameters.map((node) => {
    if (ts.getDecorators(node)?.length) context.refuse(node, Unsupported.decorator);
    const given = context.temporary();
    fn.parameters.push(given);
    return bind(context, node.name, withDefault(context, get(given), node.initializer, node.name));
  });
}

/** Completes a function, once its code has been lowered. */
export function finish(context: Context, ...code: Expression[]): void {
  const { fn, receiver } = context;
  const self = fn.self && receiver ? [set(receiver.variable, get(fn.self))] : [];
  fn.body = context.scoped(sequence(...self, ...code));
}

export function lowerBody(
  outer: Context,
  node: ts.FunctionLikeDeclaration,
  fn: Fn,
  owner?: { class: Class; isStatic: boolean },
): void {
  const context = enter(outer, fn, owner);
  const body = node.body as ts.ConciseBody;
  if (hasModifier(node, ts.SyntaxKind.AsyncKeyword) || node.asteriskToken) {
    // What is inside would only be refused again.
    finish(context, context.refuse(node, node.asteriskToken ? Unsupported.generator : Unsupported.async));
    return;
  }
  const parameters = lowerParameters(context, node.parameters);
  if (!ts.isBlock(body)) finish(context, ...parameters, lowerExpression(context, body));
  else
    finish(
      context,
      ...parameters,
      ...declareVars(context, body),
      lowerStatements(context.inScope(body), body.statements),
      UNDEFINED,
    );
}

/** Lowers the function that a variable always means. */
export function lowerNamed(outer: Context, node: Plain, variable: Variable): void {
  const context = outer.inScope(node);
  if (node.name && ts.isFunctionExpression(node)) {
    context.scope.names.set(node.name.text, variable);
  }
  lowerBody(context, node, variable.fn as Fn);
}

/** @param name What it is called if it has no name of its own. */
export function lowerFunction(
  outer: Context,
  node: ts.FunctionExpression | ts.ArrowFunction | ts.MethodDeclaration,
  name: string,
): Expression {
  if (ts.isFunctionExpression(node) && node.name) {
    const context = outer.inScope(node);
    const variable = context.declare(node.name);
    const fn = declareFunction(context, node, variable);
    lowerBody(context, node, fn);
    return context.scoped(sequence(set(variable, { op: "serial", fn }), context.read(variable, node)));
  }
  const fn = createFunction(
    outer,
    node,
    name,
    ts.isArrowFunction(node) ? "arrow" : ts.isMethodDeclaration(node) ? "method" : "function",
  );
  lowerBody(outer, node, fn);
  return { op: "closure", fn };
}

/** A parameter for `this` that is always there, as a constructor needs it. */
export function needSelf({ fn, scope }: Context): void {
  fn.self ??= new Variable("this", fn, scope.extent);
}
