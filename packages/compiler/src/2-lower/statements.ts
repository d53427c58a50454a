import ts from "typescript";
import {
  type Constant,
  type Expression,
  type Label,
  UNDEFINED,
  type Variable,
  constant,
  get,
  sequence,
  set,
  when,
} from "../forms/tree.js";
import { lowerClass } from "./classes.js";
import type { Context, Exit } from "./context.js";
import { declareAll, declareNames, isLexical, isOnlyTypes, lowerEnum } from "./declarations.js";
import { equality, lowerExpression } from "./expressions.js";
import { lowerNamed } from "./functions.js";
import { lowerLoop } from "./loops.js";
import { bind, bindTo } from "./patterns.js";
import { bare } from "./survey.js";
import { Unsupported } from "./unsupported.js";

/** @param context One with a new scope, which is for these statements. */
export function lowerStatements(context: Context, statements: readonly ts.Statement[]): Expression {
  const hoisted = declareAll(context, statements);
  return context.scoped({
    op: "sequence",
    items: [...hoisted, ...statements.map((node) => lowerStatement(context, node))],
  });
}

function lowerDeclaration(context: Context, { name, initializer, parent }: ts.VariableDeclaration): Expression {
  const variable = ts.isIdentifier(name) ? (context.scope.lookUp(name.text) as Variable) : undefined;
  if (!initializer) return isLexical(parent as ts.VariableDeclarationList) ? bind(context, name, UNDEFINED) : UNDEFINED;
  const value = bare(initializer);
  if (variable?.class && ts.isClassExpression(value)) return lowerClass(context, value, variable);
  if (!variable?.fn || variable.readyAt < 0) return bindTo(context, name, initializer);
  lowerNamed(context, value as ts.ArrowFunction, variable);
  return set(variable, { op: "serial", fn: variable.fn });
}

export function lowerList(context: Context, list: ts.VariableDeclarationList): Expression {
  if (list.flags & ts.NodeFlags.Using) return context.refuse(list, Unsupported.using);
  return sequence(...list.declarations.map((node) => lowerDeclaration(context, node)));
}

/** Leaves through every `finally` among some exits, the innermost first, and then finishes. */
function leave(exits: readonly Exit[], finish: (value: Expression) => Expression, value?: Expression): Expression {
  const at = exits.findLastIndex((exit) => "reroute" in exit);
  const exit = exits[at];
  if (!exit || !("reroute" in exit)) return finish(value ?? UNDEFINED);
  return exit.reroute((held) => leave(exits.slice(0, at), finish, value && held), value);
}

function lowerJump(context: Context, node: ts.BreakOrContinueStatement): Expression {
  const labelIn = (exit: Exit): Label | undefined => {
    if ("reroute" in exit || (node.label ? !exit.names.includes(node.label.text) : exit.needsName)) return undefined;
    return ts.isBreakStatement(node) ? exit.breakTo : exit.continueAt;
  };
  const at = context.exits.findLastIndex(labelIn);
  if (at < 0) return context.refuse(node, "This has no loop or label to go to. Correct the syntax here.");
  return leave(context.exits.slice(at + 1), () => ({ op: "break", label: labelIn(context.exits[at]) as Label }));
}

function lowerReturn(context: Context, node: ts.ReturnStatement): Expression {
  const { fn, receiver, exits } = context;
  if (fn.kind === "module") return context.refuse(node, "There is no function to return from. Use process.exit.");
  if (fn.kind !== "constructor" || !receiver)
    return leave(
      exits,
      (value) => ({ op: "return", value, place: context.placeOf(node) }),
      node.expression ? lowerExpression(context, node.expression) : UNDEFINED,
    );
  if (node.expression) return context.refuse(node, Unsupported.constructorResult);
  return leave(exits, () => ({ op: "return", value: context.intrinsic("settled", node, get(receiver.variable)) }));
}

function lowerCatch(context: Context, { tryBlock, catchClause }: ts.TryStatement): Expression {
  const body = lowerStatement(context, tryBlock);
  if (!catchClause) return body;
  const [inner, caught] = [context.inScope(catchClause), context.temporary()];
  const name = catchClause.variableDeclaration?.name;
  if (name) declareNames(inner, name, false, -1);
  const handler = sequence(name ? bind(inner, name, get(caught)) : UNDEFINED, lowerStatement(inner, catchClause.block));
  return { op: "try", body, caught, handler: inner.scoped(handler) };
}

/** Each way out of the block notes its number and comes to the `finally`, after which that way is taken up again. */
function lowerTry(context: Context, node: ts.TryStatement): Expression {
  if (!node.finallyBlock) return lowerCatch(context, node);
  const [label, way, caught] = [{}, context.temporary(), context.temporary()];
  const [starts, ways]: Expression[][] = [[set(way, constant(0))], []];
  const reroute = (finish: (value: Expression) => Expression, value: Expression = UNDEFINED): Expression => {
    const [held, number] = [context.temporary(), constant(ways.length + 1)];
    starts.push(set(held, UNDEFINED));
    ways.push(when(context.operator("===", node, get(way), number), finish(get(held))));
    return sequence(set(held, value), set(way, number), { op: "break", label });
  };
  const body = lowerCatch(context.with({ exits: [...context.exits, { reroute }] }), node);
  const handler = reroute((value) => ({ op: "throw", value }), get(caught));
  return sequence(
    ...starts,
    { op: "block", label, body: { op: "try", body, caught, handler } },
    lowerStatement(context, node.finallyBlock),
    ...ways,
  );
}

/** The tests come first, and each breaks out of as many blocks as lie before its clause. */
function lowerSwitch(outer: Context, node: ts.SwitchStatement, names: readonly string[]): Expression {
  const { clauses } = node.caseBlock;
  const [breakTo, labels] = [{}, clauses.map(() => ({}))];
  const subject = lowerExpression(outer, node.expression);
  const isTypeOf = subject.op === "operator" && subject.name === "typeof";
  const context = outer.inScope(node.caseBlock).with({ exits: [...outer.exits, { names, breakTo }] });
  const hoisted = declareAll(
    context,
    clauses.flatMap(({ statements }) => [...statements]),
  );
  for (const variable of context.scope.variables)
    if (variable.readyAt >= 0)
      variable.skippedFrom = clauses.find(({ end }) => end >= variable.readyAt)?.end ?? Infinity;
  return outer.holding(isTypeOf ? subject.args[0] : subject, (held) => {
    const value = isTypeOf ? { ...subject, args: [held] } : held;
    const cases = clauses.flatMap((clause, i) =>
      ts.isCaseClause(clause) ? [[lowerExpression(context, clause.expression), labels[i]] as const] : [],
    );
    const known = cases.flatMap(([test, label]): [Constant, Label][] =>
      test.op === "constant" ? [[test.value, label]] : [],
    );
    const tests: Expression[] =
      known.length === cases.length && !isTypeOf
        ? [{ op: "match", value, cases: known }]
        : cases.map(([test, label]) => when(equality(context, node, true, value, test), { op: "break", label }));
    const start = sequence(...tests, { op: "break", label: labels[clauses.findIndex(ts.isDefaultClause)] ?? breakTo });
    const body = clauses.reduce(
      (inner: Expression, { statements }, i) =>
        sequence(
          { op: "block", label: labels[i], body: inner },
          ...statements.map((one) => lowerStatement(context, one)),
        ),
      start,
    );
    return { op: "block", label: breakTo, body: context.scoped(sequence(...hoisted, body)) };
  });
}

/** @param names Its labels. */
export function lowerStatement(context: Context, node: ts.Statement, names: readonly string[] = []): Expression {
  if (ts.isLabeledStatement(node)) return lowerStatement(context, node.statement, [...names, node.label.text]);
  if (ts.isIterationStatement(node, false)) return lowerLoop(context, node, names);
  if (ts.isSwitchStatement(node)) return lowerSwitch(context, node, names);
  if (names.length > 0) {
    const label = {};
    return {
      op: "block",
      label,
      body: lowerStatement(
        context.with({ exits: [...context.exits, { names, breakTo: label, needsName: true }] }),
        node,
      ),
    };
  }
  if (ts.isExpressionStatement(node)) return lowerExpression(context, node.expression);
  if (isOnlyTypes(node) || ts.isEmptyStatement(node) || node.kind === ts.SyntaxKind.DebuggerStatement) return UNDEFINED;
  if (ts.isVariableStatement(node)) return lowerList(context, node.declarationList);
  if (ts.isReturnStatement(node)) return lowerReturn(context, node);
  if (ts.isIfStatement(node)) {
    const [test, yes] = [lowerExpression(context, node.expression), lowerStatement(context, node.thenStatement)];
    return when(
      test,
      sequence(yes, UNDEFINED),
      node.elseStatement && sequence(lowerStatement(context, node.elseStatement), UNDEFINED),
    );
  }
  if (ts.isBlock(node)) return sequence(lowerStatements(context.inScope(node), node.statements), UNDEFINED);
  if (ts.isBreakOrContinueStatement(node)) return lowerJump(context, node);
  if (ts.isThrowStatement(node))
    return { op: "throw", value: lowerExpression(context, node.expression), place: context.placeOf(node) };
  if (ts.isTryStatement(node)) return lowerTry(context, node);
  if (ts.isEnumDeclaration(node)) return lowerEnum(context, node);
  if (ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node)) {
    const variable = context.scope.names.get(node.name?.text ?? "default") as Variable | undefined;
    if (ts.isClassDeclaration(node)) return lowerClass(context, node, variable);
    if (!variable?.fn) return context.refuse(node, Unsupported.syntax);
    lowerNamed(context, node, variable);
    return UNDEFINED;
  }
  return context.refuse(node, ts.isModuleDeclaration(node) ? Unsupported.namespace : Unsupported.syntax);
}
