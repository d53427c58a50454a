// The `ts` engine: the files of one package's core, one after the other in a function that is called once for each heap.
// V8 takes what such a closure captures for constants, as the WebAssembly build has them.

import { resolve } from "node:path";
import ts from "typescript";
import { expandPrimitives } from "./primitives.js";
import { PRIMITIVES, parse, pathOf, specifierOf } from "./source.js";

function hasModifier(statement: ts.Statement, kind: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(statement) && (ts.getModifiers(statement) ?? []).some((one) => one.kind === kind);
}

function namesOf(statement: ts.Statement): string[] {
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.map(({ name }) => name.getText());
  if (ts.isFunctionDeclaration(statement) || ts.isEnumDeclaration(statement)) return [statement.name?.text ?? ""];
  const list = ts.isImportDeclaration(statement)
    ? statement.importClause?.namedBindings
    : (statement as ts.ExportDeclaration).exportClause;
  return list && "elements" in list ? list.elements.map(({ name }) => name.text) : [];
}

function exportsOf(path: string): string[] {
  return parse(path).statements.flatMap((statement) => {
    if (!ts.isExportDeclaration(statement))
      return hasModifier(statement, ts.SyntaxKind.ExportKeyword) ? namesOf(statement) : [];
    return statement.exportClause ? namesOf(statement) : exportsOf(pathOf(specifierOf(statement) as string, path));
  });
}

class Closure {
  /** By where they come from, the names that the core uses: a layout's module, or a parameter of the closure. */
  readonly layouts: Map<string, Set<string>> = new Map();
  readonly parameters: Map<string, Set<string>> = new Map([["imports", new Set()]]);
  readonly body: string[] = [];
  readonly #files: Set<string> = new Set();
  readonly #names: Set<string> = new Set();

  /** Adds a file after those that it imports. */
  add(path: string): void {
    if (this.#files.has(path)) return;
    this.#files.add(path);
    for (const statement of parse(path).statements) {
      const specifier = specifierOf(statement);
      if (specifier !== undefined) this.#link(statement, specifier, path);
      else if (hasModifier(statement, ts.SyntaxKind.DeclareKeyword)) use(this.parameters, "imports", statement);
      else this.#define(statement, path);
    }
  }

  #link(statement: ts.Statement, specifier: string, path: string): void {
    const [, lower] = /^@catalpa\/(\w+)\/core$/.exec(specifier) ?? [];
    if (lower) use(this.parameters, lower, statement);
    else if (specifier.includes("/layout")) use(this.layouts, specifier.replace("../src/", "./"), statement);
    else if (!PRIMITIVES.test(specifier)) this.add(pathOf(specifier, path));
  }

  #define(statement: ts.Statement, path: string): void {
    for (const name of namesOf(statement)) {
      if (this.#names.has(name)) throw new Error(`${path} defines ${name}, as another file of its core does.`);
      this.#names.add(name);
    }
    this.body.push(expandPrimitives(statement, "ts").replace(/^export /, ""));
  }
}

function use(sources: Map<string, Set<string>>, source: string, statement: ts.Statement): void {
  sources.set(source, new Set([...(sources.get(source) ?? []), ...namesOf(statement)]));
}

/** The source of `createCore`, which takes the memory, what `core/imports.ts` declares, and the cores of the layers below. */
export function closureOf(entry: string): string {
  const closure = new Closure();
  closure.add(resolve(entry));
  const list = (names: Iterable<string>): string => `{ ${[...names].join(", ")} }`;
  const parts = [...closure.parameters];
  const typeOf = (name: string): string => (name === "imports" ? "Imports" : `typeof import("@catalpa/${name}/core")`);
  return [
    ...[...closure.layouts].map(([module, names]) => `import ${list(names)} from "${module}";`),
    'export type Core = typeof import("../core/index.js");',
    'export type Imports = typeof import("../core/imports.js");',
    `export function createCore({ words: $words, floats: $floats }: { words: Int32Array; floats: Float64Array }, {`,
    ...parts.map(([name, names]) => `  ${name}: ${list(names)},`),
    `}: ${list(parts.map(([name]) => `${name}: ${typeOf(name)}`))}): Core {`,
    ...closure.body,
    `return ${list(exportsOf(resolve(entry)))};`,
    "}",
  ].join("\n");
}
