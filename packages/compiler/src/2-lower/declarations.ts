// A scope's names are declared before any of its code is lowered, since a function may use one that comes after it.

import ts from "typescript";
import { type Expression, UNDEFINED, type Variable, constant, get, sequence, set } from "../forms/tree.js";
import { declareClass } from "./classes.js";
import type { Context } from "./context.js";
import { lowerExpression } from "./expressions.js";
import { declareFunction } from "./functions.js";
import { fold } from "./names.js";
import { assignmentsTo, bare, hasModifier } from "./survey.js";
import { Unsupported } from "./unsupported.js";

export function namesIn(name: ts.BindingName): ts.Identifier[] {
  if (ts.isIdentifier(name)) return [name];
  return name.elements.flatMap((element) => (ts.isOmittedExpression(element) ? [] : namesIn(element.name)));
}

export function isLexical(list: ts.VariableDeclarationList): boolean {
  return (list.flags & ts.NodeFlags.BlockScoped) !== 0;
}

/** Whether a statement leaves no trace in the JavaScript. */
export function isOnlyTypes(node: ts.Node): boolean {
  if (
    ts.isModuleDeclaration(node) &&
    node.body &&
    ts.isModuleBlock(node.body) &&
    node.body.statements.every(isOnlyTypes)
  )
    return true;
  const isSignature = ts.isFunctionDeclaration(node) && !node.body;
  return (
    isSignature ||
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    hasModifier(node, ts.SyntaxKind.DeclareKeyword)
  );
}

export function declareNames(context: Context, name: ts.BindingName, isConst: boolean, readyAt: number): Variable[] {
  return namesIn(name).map((one) =>
    // In a pattern, each name has its value before the next default is evaluated.
    Object.assign(context.declare(one), {
      isConst,
      readyAt: ts.isIdentifier(name) || readyAt < 0 ? readyAt : one.parent.end,
    }),
  );
}

/** @param isPlain Whether the list is a statement, and not the start of a loop. */
export function declareList(context: Context, list: ts.VariableDeclarationList, isPlain: boolean): void {
  for (const { name, initializer, end } of list.declarations) {
    const isConst = (list.flags & ts.NodeFlags.Const) !== 0;
    const variables = declareNames(context, name, isConst, initializer || isPlain ? end : -1);
    // A pattern comes before its value in the text, and gets that only afterwards.
    if (!ts.isIdentifier(name) && initializer) for (const variable of variables) variable.readyAt = end;
    const isFixed = isConst || (ts.isIdentifier(name) && assignmentsTo(context.module, name.text).length === 0);
    if (!isPlain || !isFixed || !ts.isIdentifier(name) || !initializer) continue;
    const value = bare(initializer);
    if (ts.isArrowFunction(value) || ts.isFunctionExpression(value)) declareFunction(context, value, variables[0]);
    else if (ts.isClassExpression(value)) variables[0].class = declareClass(context, value, name.text);
    else variables[0].constant = fold(context, value);
  }
}

function declareEnum(context: Context, node: ts.EnumDeclaration): void {
  const members = (context.declare(node.name).members = new Map());
  let next: number | undefined = 0;
  for (const { name, initializer } of node.members) {
    const known: { value: unknown } | undefined = initializer
      ? fold(context, initializer, members)
      : next === undefined
        ? undefined
        : { value: next };
    if (known) members.set(context.keyOf(name), known.value);
    else if (!initializer) context.refuse(name, Unsupported.enumMember);
    next = typeof known?.value === "number" ? known.value + 1 : undefined;
  }
}

/** An enum is an object with each member, and with each number's name. */
export function lowerEnum(outer: Context, node: ts.EnumDeclaration): Expression {
  const variable = outer.scope.lookUp(node.name.text) as Variable;
  const context = outer.inScope(node);
  const steps: Expression[] = [];
  const properties = node.members.flatMap(({ name, initializer }) => {
    const key = context.keyOf(name) as string;
    const known = variable.members?.get(key);
    const member = context.hidden(key);
    steps.push(
      set(
        member,
        known !== undefined ? constant(known) : initializer ? lowerExpression(context, initializer) : UNDEFINED,
      ),
    );
    context.scope.names.set(key, member);
    const isText = typeof known === "string" || (initializer && ts.isTemplateExpression(bare(initializer)));
    const value = known !== undefined ? constant(known) : get(member);
    return [{ key: constant(key), value }, ...(isText ? [] : [{ key: value, value: constant(key) }])];
  });
  return context.scoped(sequence(...steps, set(variable, { op: "object", properties, place: context.placeOf(node) })));
}

/** Declares what the statements have for their scope. Returns the code that gives its functions their identities. */
export function declareAll(context: Context, statements: readonly ts.Statement[]): Expression[] {
  const hoisted: Expression[] = [];
  for (const node of statements) {
    if (context.module.isLibrary && ts.isFunctionDeclaration(node) && hasModifier(node, ts.SyntaxKind.DeclareKeyword)) {
      context.declare(node.name as ts.Identifier).isIntrinsic = true;
    } else if (isOnlyTypes(node)) {
      continue;
    } else if (ts.isVariableStatement(node) && isLexical(node.declarationList)) {
      declareList(context, node.declarationList, true);
    } else if (ts.isEnumDeclaration(node)) {
      declareEnum(context, node);
    } else if (ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node)) {
      const variable = node.name ? context.declare(node.name) : declareDefault(context);
      if (ts.isFunctionDeclaration(node))
        hoisted.push(set(variable, { op: "serial", fn: declareFunction(context, node, variable) }));
      else Object.assign(variable, { class: declareClass(context, node, variable.name), readyAt: node.members.pos });
    } else if (ts.isExportAssignment(node)) {
      declareDefault(context).readyAt = node.end;
    }
  }
  return hoisted;
}

/** `default` is a keyword, so no other variable has this name. */
function declareDefault(context: Context): Variable {
  const variable = context.hidden("default");
  context.scope.names.set("default", variable);
  return variable;
}

/** Declares each `var` of a function or a module. Returns the code that makes them undefined. */
export function declareVars(context: Context, body: ts.Node): Expression[] {
  const starts: Expression[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isFunctionLike(node) || ts.isClassLike(node) || ts.isExpression(node) || isOnlyTypes(node)) return;
    if (ts.isVariableDeclarationList(node) && !isLexical(node)) {
      for (const name of node.declarations.flatMap((one) => namesIn(one.name)))
        if (!context.scope.names.has(name.text)) starts.push(set(context.declare(name), UNDEFINED));
    }
    ts.forEachChild(node, visit);
  };
  ts.forEachChild(body, visit);
  return starts;
}
