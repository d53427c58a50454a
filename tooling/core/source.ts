import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import ts from "typescript";

export const PRIMITIVES: RegExp = /\/primitives(\.js)?$/;

export function parse(path: string): ts.SourceFile {
  return ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true);
}

/** What a statement imports or exports from, if it does. */
export function specifierOf(statement: ts.Statement): string | undefined {
  const isLink = ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement);
  return isLink ? (statement.moduleSpecifier as ts.StringLiteral | undefined)?.text : undefined;
}

/** The file that a core's import means. The build runs in the folder of a package. */
export function pathOf(specifier: string, importer: string): string {
  const [, layer, part] = /^@catalpa\/(\w+)\/(core|layout)$/.exec(specifier) ?? [];
  if (layer) return resolve("..", layer, part === "core" ? "core/index.ts" : "src/layout.ts");
  return resolve(dirname(importer), specifier.replace(/\.js$/, ".ts"));
}
