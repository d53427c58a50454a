// Imports and exports. As under tsx, an import that no value is taken from is dropped, and its module does not run for it.

import ts from "typescript";
import type { Module } from "../1-read/index.js";
import { type Expression, Fn, type Variable, set } from "../forms/tree.js";
import { type Binding, Context, type Lowering, Scope } from "./context.js";
import { declareAll, declareVars, isOnlyTypes, namesIn } from "./declarations.js";
import { lowerExpression } from "./expressions.js";
import { lowerStatement } from "./statements.js";
import { hasModifier } from "./survey.js";

/** A module's code is cut into functions of about so many characters, since every later pass is slow on a very long one. */
const PART_CHARACTERS = 6000;

type Link = ts.ImportDeclaration | ts.ExportDeclaration;

function isLink(node: ts.Node): node is Link {
  return ts.isImportDeclaration(node) || ts.isExportDeclaration(node);
}

export class ModuleScope {
  readonly context: Context;
  readonly parts: Fn[] = [];
  readonly #all: (module: Module) => ModuleScope | undefined;
  /** The statements that make another module run. */
  readonly #running: Set<Link> = new Set();
  readonly #exports: Map<string, () => Binding | undefined> = new Map();
  readonly #starts: Expression[] = [];
  /** What is imported only to be exported again may be a type. */
  #isExporting: boolean = false;

  /** @param all Gives no scope for a module that does not parse. */
  constructor(lowering: Lowering, module: Module, all: (module: Module) => ModuleScope | undefined) {
    const scope = new Scope(undefined, undefined, { start: 0, isInLoop: false });
    this.#all = all;
    this.context = new Context(lowering, module, this.#addPart(lowering, module), scope);
    for (const node of module.file.statements) {
      if (ts.isImportDeclaration(node)) this.#declareImports(node);
      else this.#declareExports(node);
    }
  }

  /** The modules that must run before it, in order. */
  get needs(): ModuleScope[] {
    const links = this.context.module.file.statements.filter((node): node is Link => this.#running.has(node as Link));
    return links.flatMap((node) => this.#targetOf(node) ?? []);
  }

  get exportNames(): string[] {
    return [
      ...new Set(
        this.#withStars(new Set()).flatMap((one) =>
          [...one.#exports.keys()].filter((name) => one === this || name !== "default"),
        ),
      ),
    ];
  }

  lookUp(name: string): Binding | undefined {
    const from = name === "default" ? this : this.#withStars(new Set()).find((one) => one.#exports.has(name));
    const found = from && from.#exports.get(name);
    // Modules that export a name from one another have it nowhere.
    if (found) from.#exports.set(name, () => undefined);
    const binding = found?.();
    if (found) from.#exports.set(name, found);
    if (binding && "uses" in binding) binding.isExported = true;
    return binding;
  }

  declare(): void {
    const { file } = this.context.module;
    this.#starts.push(...declareAll(this.context, file.statements), ...declareVars(this.context, file));
  }

  lower(): void {
    let [context, code, start, end] = [this.context, this.#starts, 0, 0];
    const close = (): void => {
      const { fn, scope } = context;
      const variables = scope.variables.filter(({ part, readyAt }) => !part && readyAt >= 0 && readyAt <= end);
      for (const variable of variables) variable.part = fn;
      fn.body = { op: "scope", variables, body: { op: "sequence", items: code } };
    };
    for (const node of context.module.file.statements) {
      if (node.pos - start > PART_CHARACTERS) {
        close();
        [context, code, start] = [context.with({ fn: this.#addPart(context.lowering, context.module) }), [], node.pos];
      }
      if (ts.isExportAssignment(node))
        code.push(
          set(context.scope.lookUp("default") as Variable, lowerExpression(context, node.expression, "default")),
        );
      else if (!isLink(node)) code.push(lowerStatement(context, node));
      // These leave no code here.
      if (ts.isFunctionDeclaration(node) || isOnlyTypes(node)) start += node.end - node.pos;
      end = node.end;
    }
    close();
  }

  #addPart(lowering: Lowering, module: Module): Fn {
    const fn = new Fn("", "module", undefined, { source: module, at: 0 });
    lowering.functions.push(fn);
    this.parts.push(fn);
    return fn;
  }

  #targetOf(node: Link): ModuleScope | undefined {
    const specifier = node.moduleSpecifier as ts.StringLiteral;
    const found = this.context.module.imports.get(specifier.text);
    if (typeof found === "string") this.context.refuse(specifier, found);
    return typeof found === "object" ? this.#all(found) : undefined;
  }

  #withStars(seen: Set<ModuleScope>): ModuleScope[] {
    if (seen.has(this)) return [];
    seen.add(this);
    const stars = [...this.#running].filter((node) => ts.isExportDeclaration(node) && !node.exportClause);
    return [
      this,
      ...stars.flatMap((node) => {
        const target = this.#targetOf(node);
        return target ? target.#withStars(seen) : [];
      }),
    ];
  }

  /** @param name What is imported, or nothing for the whole module. */
  #import(node: Link, at: ts.Node, name?: string): Binding | undefined {
    const target = this.#targetOf(node);
    const binding = name === undefined ? target : target?.lookUp(name);
    this.#running.add(node);
    if (target && !binding && ts.isImportDeclaration(node) && !this.#isExporting)
      this.context.refuse(at, `${target.context.module.path} exports no value ${name}. Check its name.`);
    return binding;
  }

  #declareImports(node: ts.ImportDeclaration): void {
    const { names } = this.context.scope;
    const { name, namedBindings: list } = node.importClause ?? {};
    if (!node.importClause) this.#running.add(node);
    if (node.importClause?.phaseModifier === ts.SyntaxKind.TypeKeyword) return;
    // The global is the same.
    if (/^(node:)?process$/.test((node.moduleSpecifier as ts.StringLiteral).text) && name?.text === "process" && !list)
      return;
    if (name) names.set(name.text, () => this.#import(node, name, "default"));
    if (list && ts.isNamespaceImport(list)) names.set(list.name.text, () => this.#import(node, list));
    for (const one of list && ts.isNamedImports(list) ? list.elements : [])
      if (!one.isTypeOnly) names.set(one.name.text, () => this.#import(node, one, (one.propertyName ?? one.name).text));
  }

  #declareExports(node: ts.Statement): void {
    const own = (exported: string, name: string = exported): unknown =>
      this.#exports.set(exported, () => {
        this.#isExporting = true;
        const binding = this.context.scope.lookUp(name);
        this.#isExporting = false;
        return binding;
      });
    if (ts.isExportAssignment(node)) own("default");
    if (ts.isExportDeclaration(node) && !node.isTypeOnly) {
      const list = node.exportClause;
      const elements =
        list && ts.isNamedExports(list) ? list.elements.filter(({ isTypeOnly }) => !isTypeOnly) : undefined;
      if (node.moduleSpecifier && elements?.length !== 0) this.#running.add(node);
      if (list && ts.isNamespaceExport(list)) this.#exports.set(list.name.text, () => this.#import(node, list));
      for (const { name, propertyName = name } of elements ?? []) {
        if (node.moduleSpecifier) this.#exports.set(name.text, () => this.#import(node, name, propertyName.text));
        else own(name.text, propertyName.text);
      }
    }
    if (!hasModifier(node, ts.SyntaxKind.ExportKeyword) || (isOnlyTypes(node) && !this.context.module.isLibrary))
      return;
    const { name } = node as ts.FunctionDeclaration;
    if (hasModifier(node, ts.SyntaxKind.DefaultKeyword)) own("default", name?.text ?? "default");
    else if (!ts.isVariableStatement(node)) own(name?.text ?? "");
    else
      for (const one of node.declarationList.declarations.flatMap((declaration) => namesIn(declaration.name)))
        own(one.text);
  }
}
