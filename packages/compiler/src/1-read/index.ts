// Pass 1: finds and parses the modules of a program, with TypeScript's own parser and resolver. Types are never checked.

import { readFileSync, realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename } from "node:path";
import ts from "typescript";
import { LIBRARY } from "../library.generated.js";
import { type Refusals, type Source, pathToShow } from "../refusals.js";

const RESOLUTION: ts.CompilerOptions = {
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  allowImportingTsExtensions: true,
  allowJs: true,
};

export interface Module extends Source {
  /** By specifier, a module or why there is none. That matters only if a value is imported from it. */
  readonly imports: Map<string, Module | string>;
}

function parse(path: string, text: string, isLibrary: boolean): Module {
  const file = ts.createSourceFile(path, text.replace(/^\uFEFF/, ""), ts.ScriptTarget.Latest, true);
  return { path: isLibrary ? path : pathToShow(path), file, isLibrary, imports: new Map() };
}

/** The specifiers of its imports and exports. */
export function linksOf({ file }: Module): ts.StringLiteral[] {
  return file.statements.flatMap((statement) => {
    const isLink = ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement);
    const specifier = isLink ? statement.moduleSpecifier : undefined;
    return specifier && ts.isStringLiteral(specifier) ? [specifier] : [];
  });
}

export function readLibrary(): Module[] {
  const modules = new Map(
    Object.entries(LIBRARY).map(([name, text]) => [name, parse(`library/${name}.ts`, text, true)]),
  );
  for (const module of modules.values())
    for (const { text: specifier } of linksOf(module))
      module.imports.set(specifier, modules.get(basename(specifier, ".js")) as Module);
  return [...modules.values()];
}

/** The path of the file that a specifier means, or why there is none. */
function resolve(specifier: string, importer: string): { path: string } | string {
  const name = JSON.stringify(specifier);
  if (isBuiltin(specifier))
    return `${name} is one of Node's own modules, which cannot be compiled. Do that work in ordinary code, and compile the rest as a library.`;
  const found = ts.resolveModuleName(specifier, importer, RESOLUTION, ts.sys).resolvedModule;
  if (!found) return `The module ${name} is not found. Check its path, which starts from this file's folder.`;
  if (/\.d\.[cm]?ts$|\.json$/.test(found.resolvedFileName))
    return `${name} has no source that can be compiled. Import a TypeScript file instead.`;
  return { path: realpathSync(found.resolvedFileName) };
}

/** The entry module, and then all that it leads to. */
export function readProgram(entry: string): Module[] {
  const modules = new Map<string, Module>();
  const moduleAt = (path: string): Module =>
    modules.get(path) ?? (modules.set(path, parse(path, readFileSync(path, "utf8"), false)).get(path) as Module);
  moduleAt(realpathSync(entry));
  // A map's iterator also visits what is added meanwhile.
  for (const [path, module] of modules) {
    for (const { text: specifier } of linksOf(module)) {
      const found = resolve(specifier, path);
      module.imports.set(specifier, typeof found === "string" ? found : moduleAt(found.path));
    }
  }
  return [...modules.values()];
}

/** Returns whether the module parses. The errors after its first are mostly that one's consequences. */
export function checkSyntax(module: Module, refusals: Refusals): boolean {
  const [first] = (module.file as ts.SourceFile & { parseDiagnostics: ts.DiagnosticWithLocation[] }).parseDiagnostics;
  if (!first) return true;
  const text = ts.flattenDiagnosticMessageText(first.messageText, " ");
  refusals.add({ source: module, at: first.start }, `This does not parse: ${text} Correct the syntax here.`);
  return false;
}
