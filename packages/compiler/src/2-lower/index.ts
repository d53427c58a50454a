// Pass 2: turns syntax into the tree of `forms/tree.ts`, resolves every name, and refuses the syntax that is not supported.

import type ts from "typescript";
import { type Module, checkSyntax } from "../1-read/index.js";
import { type Expression, type Program, type Property, Variable } from "../forms/tree.js";
import type { Refusals } from "../refusals.js";
import { placeVariables } from "./captures.js";
import type { Lowering } from "./context.js";
import { type Exported, entriesOf } from "./entries.js";
import { ModuleScope } from "./modules.js";
import { Survey } from "./survey.js";

/** More kinds of one literal than this are data, and not the variants of a union. */
const MAX_VARIANTS = 64;

/** A key is a tag only if every literal with the same keys has a constant there. Otherwise one union would get several layouts. */
function settleTags(literals: Lowering["literals"]): void {
  const keyOf = ({ key }: Property): unknown => (key?.op === "constant" ? key.value : null);
  const families = new Map<string, (readonly Property[])[]>();
  for (const { properties } of literals) {
    const name = JSON.stringify(properties.map(keyOf));
    (families.get(name) ?? families.set(name, []).get(name))?.push(properties);
  }
  for (const family of families.values()) {
    family[0].forEach((_, i) => {
      const values = new Set(family.map((properties) => (properties[i].value as { value?: unknown }).value));
      if (values.size <= MAX_VARIANTS && family.every((properties) => properties[i].isTag)) return;
      for (const properties of family) Object.assign(properties[i], { isTag: false });
    });
  }
}

/** Each module comes after those that it needs, but for those that are waiting for it. */
function inOrder(entry: ModuleScope): { modules: ModuleScope[]; hasCycle: boolean } {
  const [started, modules] = [new Set<ModuleScope>(), new Set<ModuleScope>()];
  let hasCycle = false;
  const visit = (module: ModuleScope): void => {
    hasCycle ||= started.has(module) && !modules.has(module);
    if (started.has(module)) return;
    started.add(module);
    module.lower();
    module.needs.forEach(visit);
    modules.add(module);
  };
  visit(entry);
  return { modules: [...modules], hasCycle };
}

function exportsOf(module: ModuleScope): [string, Variable][] {
  return module.exportNames.flatMap((name): [string, Variable][] => {
    const binding = module.lookUp(name);
    return binding instanceof Variable ? [[name, binding]] : [];
  });
}

/**
 * @param modules The entry first.
 * @param arrayWrites The calls such as `push` that an earlier attempt has found to be on arrays.
 * @param mayBeLibrary Whether an entry that exports values is a library.
 */
export function lower(
  modules: readonly Module[],
  libraryModules: readonly Module[],
  arrayWrites: ReadonlySet<ts.Node>,
  refusals: Refusals,
  mayBeLibrary: boolean,
): { program: Program; exports: Exported[] | undefined; writeNodes: ReadonlyMap<Expression, ts.Node> } {
  const library = new Map<string, Variable>();
  const scopes = new Map<Module, ModuleScope | undefined>();
  const lowering: Lowering = {
    refusals,
    arrayWrites,
    survey: new Survey(modules),
    writeNodes: new Map(),
    functions: [],
    variables: [],
    classes: new Map(),
    lastChecks: [],
    literals: [],
    library: (name) => library.get(name),
  };
  // A module is declared when it is first needed, so one that only gives types is never looked at.
  const scopeOf = (module: Module): ModuleScope | undefined => {
    if (!scopes.has(module)) {
      scopes.set(module, checkSyntax(module, refusals) ? new ModuleScope(lowering, module, scopeOf) : undefined);
      scopes.get(module)?.declare();
    }
    return scopes.get(module);
  };
  const libraryScopes = libraryModules.map((module) => scopeOf(module) as ModuleScope);
  for (const [name, variable] of libraryScopes.flatMap(exportsOf)) library.set(name, variable);
  for (const scope of libraryScopes) scope.lower();

  const entry = scopeOf(modules[0]);
  if (!entry) refusals.throwIfAny();
  const exported = mayBeLibrary ? exportsOf(entry as ModuleScope).filter(([, variable]) => !variable.class) : [];
  const { modules: ordered, hasCycle } = inOrder(entry as ModuleScope);
  for (const check of lowering.lastChecks) check();
  settleTags(lowering.literals);
  placeVariables(lowering, hasCycle);
  const parts = [...libraryScopes, ...ordered].flatMap((scope) => scope.parts);
  const { entries, exports } = entriesOf(parts, exported);
  return { program: { entries, library }, exports, writeNodes: lowering.writeNodes };
}
