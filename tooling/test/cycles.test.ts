import { existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";

/** One cycle, if the graph has any. */
function findCycle(files, importsOf) {
  const done = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) return [...path.slice(path.indexOf(file)), file];
    if (done.has(file)) return undefined;
    done.add(file);
    return importsOf(file).reduce((cycle, next) => cycle ?? visit(next, [...path, file]), undefined);
  };
  return files.reduce((cycle, file) => cycle ?? visit(file, []), undefined);
}

/** Imports of types, exports from another file and dynamic imports all count. */
const importsIn = (file, source) =>
  ts
    .preProcessFile(source)
    .importedFiles.filter(({ fileName }) => /^\..*\.js$/.test(fileName))
    .map(({ fileName }) => join(dirname(file), fileName.replace(/js$/, "ts")));

const folders = ["packages", "apps", "examples"].flatMap((top) => readdirSync(top).map((name) => `${top}/${name}/src`));
folders.push(...readdirSync("packages").map((name) => `packages/${name}/core`));

/** A pass of the compiler descends a tree, so its files call one another. Only the passes must be in order. */
const unitOf = (file) => /^packages.compiler.src.[^/\\]+/.exec(file)?.[0] ?? file;

it.each(folders.filter(existsSync))("no file of %s imports itself by way of others", (folder) => {
  const files = readdirSync(folder, { recursive: true }).flatMap((name) =>
    name.endsWith(".ts") ? join(folder, name) : [],
  );
  const importsOf = (unit) =>
    files
      .filter((file) => unitOf(file) === unit)
      .flatMap((file) => importsIn(file, readFileSync(file, "utf8")).map(unitOf))
      .filter((other) => other !== unit);
  expect(findCycle(files.map(unitOf), importsOf)).toBe(undefined);
});

it("finds a cycle of types", () => {
  const sources = {
    "a.ts": 'import type { B } from "./b.js";',
    "b.ts": 'export type { C } from "./c.js";',
    "c.ts": 'type C = import("./b.js").B;',
  };
  expect(findCycle(["a.ts"], (file) => importsIn(file, sources[file]))).toEqual(["b.ts", "c.ts", "b.ts"]);
});
