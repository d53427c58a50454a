// Type-checks and runs every TypeScript example in the docs, against the built packages. A `console.log` line ends in a
// comment with what it prints.

import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import ts from "typescript";
import { afterAll, beforeAll, expect, it } from "vitest";

const packages = [...readdirSync("packages").map((name) => `packages/${name}`), "apps/epsilon"];
const pages = [
  ...packages.map((name) => [`${name}/README.md`, name]),
  ...["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)].map((page) => [
    page,
    page.endsWith("guests.md") ? "examples/c-guest" : "packages/gc",
  ]),
];
const examples = pages.flatMap(([page, home]) =>
  [...readFileSync(page, "utf8").matchAll(/^```ts\n([^]*?)^```/gm)].map(([, source], i) => ({
    name: `${page}, example ${i + 1}`,
    home,
    source,
    file: resolve(`${home}/.examples/${page.replace(/\W/g, "-")}-${i + 1}`),
  })),
);
const INFERENCE = resolve("packages/gc/.examples/inference.mts");
let diagnostics;

beforeAll(() => {
  for (const { home, file, source } of examples) {
    mkdirSync(`${home}/.examples`, { recursive: true });
    writeFileSync(`${file}.mts`, source);
  }
  // The fixture is released and cannot change. It names the exact type of plain bytes, which is narrower so that the web's functions take them.
  const inference = readFileSync("tooling/test/fixtures/inference.mts", "utf8");
  writeFileSync(INFERENCE, inference.replace("data: Uint8Array |", "data: Uint8Array<ArrayBuffer> |"));
  const settings = { strict: true, target: "ES2022", module: "NodeNext", lib: ["ES2022", "DOM"], types: [] };
  const { options } = ts.convertCompilerOptionsFromJson(settings, ".");
  const program = ts.createProgram([INFERENCE, ...examples.map(({ file }) => `${file}.mts`)], options);
  diagnostics = ts.getPreEmitDiagnostics(program);
  program.emit();
});

afterAll(() => pages.forEach(([, name]) => rmSync(`${name}/.examples`, { recursive: true, force: true })));

it("the examples, the inferred types and the packages' declarations type-check", () => {
  const describe = ({ file, messageText }) =>
    `${basename(file.fileName)}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`;
  expect(diagnostics.map(describe)).toEqual([]);
});

it.each(examples)("$name prints what it says", ({ file, source }) => {
  const promised = [...source.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => `${line}\n`);
  expect(promised).not.toEqual([]);
  expect(execFileSync(process.execPath, [`${file}.mjs`], { cwd: dirname(file), encoding: "utf8", env: {} })).toBe(
    promised.join(""),
  );
});

it.each(packages.filter((name) => !/(gc|wasm)$/.test(name)))(
  "%s has an example that does without @catalpa/gc",
  (name) => {
    expect(examples.some(({ home, source }) => home === name && !source.includes("@catalpa/gc"))).toBe(true);
  },
);
