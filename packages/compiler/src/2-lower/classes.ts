// A class is known when the program is compiled. Its constructor becomes a function from an object with no fields to one with all
// of them, in which each assignment to a field of `this` is a write as any other.

import ts from "typescript";
import {
  type Argument,
  Class,
  type Expression,
  PRIVATE,
  UNDEFINED,
  type Variable,
  constant,
  get,
  sequence,
  set,
} from "../forms/tree.js";
import { lowerArguments } from "./calls.js";
import type { Context } from "./context.js";
import { declareAll, declareVars } from "./declarations.js";
import { lowerExpression } from "./expressions.js";
import { createFunction, enter, finish, lowerBody, lowerParameters, needSelf } from "./functions.js";
import { fold, variableOf } from "./names.js";
import { lowerStatement } from "./statements.js";
import { hasModifier } from "./survey.js";
import { Unsupported } from "./unsupported.js";

function isStatic(member: ts.Node): boolean {
  return hasModifier(member, ts.SyntaxKind.StaticKeyword);
}

/** The fields that are there when the program runs. */
function fieldsOf(node: ts.ClassLikeDeclaration): ts.PropertyDeclaration[] {
  const isErased = (member: ts.Node): boolean =>
    hasModifier(member, ts.SyntaxKind.DeclareKeyword) || hasModifier(member, ts.SyntaxKind.AbstractKeyword);
  return node.members.filter(ts.isPropertyDeclaration).filter((member) => !isErased(member));
}

function withPrivateKeys(context: Context, node: ts.ClassLikeDeclaration): Context {
  const privateKeys = new Map(context.privateKeys);
  for (const { name } of node.members)
    if (name && ts.isPrivateIdentifier(name))
      privateKeys.set(name.text, `${PRIVATE}${name.text} ${context.module.path}:${node.pos}`);
  return context.with({ privateKeys });
}

/** Its static fields are variables, which any code may name before the class itself has been lowered. */
export function declareClass(outer: Context, node: ts.ClassLikeDeclaration, name: string): Class {
  const context = withPrivateKeys(outer, node);
  const own = node.name?.text ?? name;
  const result = new Class(context.module.isLibrary ? own.replace(/Class$/, "") : own, context.placeOf(node));
  for (const field of fieldsOf(node).filter(isStatic)) {
    const key = context.keyOf(field.name) ?? "";
    const variable = Object.assign(context.hidden(`${own}.${field.name.getText()}`), { storage: "global" });
    if (result.isLibrary && hasModifier(field, ts.SyntaxKind.ReadonlyKeyword) && field.initializer)
      variable.constant = fold(context, field.initializer);
    result.statics.set(key, { kind: "field", variable });
  }
  return result;
}

function defineField(context: Context, node: ts.Node, key: string, initializer?: ts.Expression): Expression {
  const root = context.read(context.receiver?.variable as Variable, node, "write");
  const value = initializer ? lowerExpression(context, initializer, key.replace(/^.*(#\w+) .*/u, "$1")) : UNDEFINED;
  const isTag = value.op === "constant" && context.lowering.survey.compared.has(key);
  const args = [{ value: constant(key) }, { value }];
  return {
    op: "write",
    root,
    path: [],
    action: initializer ? "define" : "declare",
    args,
    isTag,
    place: context.placeOf(node),
  };
}

function isSuperCall(node: ts.Node): node is ts.ExpressionStatement & { readonly expression: ts.CallExpression } {
  return (
    ts.isExpressionStatement(node) &&
    ts.isCallExpression(node.expression) &&
    node.expression.expression.kind === ts.SyntaxKind.SuperKeyword
  );
}

function lowerConstructor(outer: Context, node: ts.ClassLikeDeclaration, result: Class): void {
  const own = node.members.find(
    (member): member is ts.ConstructorDeclaration => ts.isConstructorDeclaration(member) && member.body !== undefined,
  );
  const fn = (result.construct = createFunction(outer, own ?? node, result.name, "constructor"));
  const context = enter(outer, fn, { class: result, isStatic: false });
  const self = context.receiver?.variable as Variable;
  needSelf(context);
  self.isWritten = true;
  // A field's initializer cannot see the constructor's parameters.
  const inFields = context.inScope(node);
  const fields = fieldsOf(node)
    .filter((field) => !isStatic(field))
    .map((field) => defineField(inFields, field, context.keyOf(field.name) ?? "", field.initializer));
  const inParameters = context.inScope(node);
  const parameters = lowerParameters(inParameters, own?.parameters ?? []);
  const properties = (own?.parameters ?? []).filter((one) => ts.isParameterPropertyDeclaration(one, own as ts.Node));
  const name = (property: ts.ParameterDeclaration): ts.Identifier => property.name as ts.Identifier;
  const defineAll = [
    ...properties.map((one) => defineField(inParameters, one, name(one).text)),
    inFields.scoped(sequence(...fields)),
    ...properties.map((one) => defineField(inParameters, one, name(one).text, name(one))),
  ];
  const construct = (args: readonly Argument[], at: ts.Node): Expression =>
    result.base
      ? set(self, { op: "construct", class: result.base, self: get(self), args, place: context.placeOf(at) })
      : UNDEFINED;

  const statements: readonly ts.Statement[] = own?.body?.statements ?? [];
  const vars = own?.body ? declareVars(inParameters, own.body) : [];
  const body = inParameters.inScope(own?.body ?? node);
  const code = declareAll(body, statements);
  const superCall = statements.find(isSuperCall);
  if (own && node.heritageClauses?.some(isExtends) && !superCall) context.refuse(own, Unsupported.superCall);
  if (!own && result.base) {
    const rest = context.temporary();
    fn.parameters.push(rest);
    fn.hasRest = true;
    fn.tags.add("forwards");
    code.push(construct([{ value: get(rest), isSpread: true }], node));
  }
  if (!superCall) code.push(...defineAll);
  for (const statement of statements) {
    if (statement === superCall)
      code.push(construct(lowerArguments(body, superCall.expression.arguments), statement), ...defineAll);
    else code.push(lowerStatement(body, statement));
  }
  const early = self.uses.find(
    ({ time, kind }) => own && superCall && kind !== "write" && time > own.pos && time < superCall.end,
  );
  if (early) context.lowering.refusals.add(early.place, Unsupported.superCall);
  finish(
    context,
    inParameters.scoped(sequence(...parameters, ...vars, body.scoped(sequence(...code)))),
    context.intrinsic("settled", node, get(self)),
  );
}

function isExtends({ token }: ts.HeritageClause): boolean {
  return token === ts.SyntaxKind.ExtendsKeyword;
}

/** Returns the code that throws if the base has not been declared yet. */
function lowerBase(context: Context, node: ts.ClassLikeDeclaration, result: Class): Expression {
  const [named] = node.heritageClauses?.find(isExtends)?.types ?? [];
  if (!named) return UNDEFINED;
  const variable = variableOf(context, named);
  const base = variable?.class;
  if (!variable || !base || (base.isLibrary && !base.name.endsWith("Error")) || base.lineage.includes(result))
    return context.refuse(named, Unsupported.base);
  result.base = base;
  base.hasSubclasses = true;
  return context.read(variable, named);
}

/** A static field's initializer or a static block, as a function that is called at once with the class for `this`. */
function runStatic(outer: Context, node: ts.Node, result: Class, lower: (context: Context) => Expression): Expression {
  const fn = createFunction(outer, node, "", "method");
  const context = enter(outer, fn, { class: result, isStatic: true });
  finish(context, lower(context));
  return { op: "call", callee: { op: "closure", fn }, self: { op: "class", class: result }, args: [], place: fn.place };
}

function lowerStatics(context: Context, node: ts.ClassLikeDeclaration, result: Class): Expression[] {
  const [early, code]: Expression[][] = [[], []];
  const fields = fieldsOf(node);
  let mayBeSeen = false;
  for (const member of node.members) {
    if (ts.isClassStaticBlockDeclaration(member)) {
      mayBeSeen = true;
      code.push(
        runStatic(context, member, result, (inner) =>
          sequence(...declareVars(inner, member.body), lowerStatement(inner, member.body)),
        ),
      );
    }
    if (!ts.isPropertyDeclaration(member) || !isStatic(member) || !fields.includes(member)) continue;
    const key = context.keyOf(member.name) ?? "";
    const found = result.statics.get(key);
    if (found?.kind !== "field") continue;
    const { initializer } = member;
    const known = initializer ? fold(context, initializer) : { value: undefined };
    // Code that runs before a field has its value finds it undefined.
    mayBeSeen ||= !known;
    if (mayBeSeen) early.push(set(found.variable, UNDEFINED));
    const lower = (inner: Context): Expression => lowerExpression(inner, initializer as ts.Expression, key);
    code.push(set(found.variable, known ? constant(known.value) : runStatic(context, member, result, lower)));
  }
  return [...early, ...code];
}

/** @param declared The variable that always means the class, if there is one. */
export function lowerClass(
  outer: Context,
  node: ts.ClassLikeDeclaration,
  declared: Variable | undefined,
  name: string = "",
): Expression {
  const context = withPrivateKeys(outer, node).inScope(node);
  const result = declared?.class ?? declareClass(context, node, name);
  context.lowering.classes.set(result, context);
  const base = lowerBase(context, node, result);
  // Inside, its name means the class from the start.
  if (node.name) context.declare(node.name).class = result;
  for (const member of [node, ...node.members]) {
    const { name: key } = member;
    if (ts.canHaveDecorators(member) && ts.getDecorators(member)?.length) context.refuse(member, Unsupported.decorator);
    if (key && ts.isComputedPropertyName(key)) context.refuse(key, Unsupported.computedMember);
    if (ts.isSetAccessor(member) || hasModifier(member, ts.SyntaxKind.AccessorKeyword))
      context.refuse(member, Unsupported.setter);
    if ((!ts.isMethodDeclaration(member) && !ts.isGetAccessor(member)) || !member.body) continue;
    const fn = createFunction(
      context,
      member,
      ts.isComputedPropertyName(member.name) ? "" : member.name.text,
      "method",
    );
    fn.isUnique = true;
    lowerBody(context, member, fn, { class: result, isStatic: isStatic(member) });
    const members = isStatic(member) ? result.statics : result.members;
    members.set(context.keyOf(member.name) ?? "", { kind: ts.isGetAccessor(member) ? "getter" : "method", fn });
  }
  lowerConstructor(context, node, result);
  const declare = declared ? [set(declared, UNDEFINED)] : [];
  return context.scoped(
    sequence(base, ...declare, ...lowerStatics(context, node, result), { op: "class", class: result }),
  );
}
