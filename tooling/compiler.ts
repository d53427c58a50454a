// Builds what `@catalpa/compiler` carries inline: its runtime, its library's source, the tables of cases, and a library's host code.

import { readFileSync, readdirSync } from "node:fs";
import { basename } from "node:path";
import ts from "typescript";
import { Module } from "../packages/wasm/src/binary/module.js";
import { generate } from "./core/index.js";

function constants(values: Record<string, unknown>): string {
  return Object.entries(values)
    .map(([name, value]) => `export const ${name} = ${JSON.stringify(value)};`)
    .join("\n");
}

/** `library/cases.ts` says how these are read. */
function caseTables(): Record<string, string> {
  const letters = Array.from({ length: 0x20000 }, (_, point) => point).flatMap((point) =>
    point >> 11 === 0x1b ? [] : [String.fromCodePoint(point)],
  );
  const tablesOf = (name: string, convert: (letter: string) => string): Record<string, string> => {
    const changed = letters.filter((letter) => letter >= "\x80" && convert(letter) !== letter);
    const alike = changed.filter((letter) => convert(letter).length === letter.length);
    const longer = changed
      .filter((letter) => convert(letter).length !== letter.length)
      .map((letter) => `|${letter}:${convert(letter)}`);
    return {
      [`${name}_FROM`]: alike.join(""),
      [`${name}_TO`]: alike.map(convert).join(""),
      [`${name}_LONGER`]: `${longer.join("")}|`,
    };
  };
  const rangesOf = (pattern: RegExp): string =>
    letters
      .flatMap((letter, i) =>
        pattern.test(letter)
          ? [letters[i - 1], letters[i + 1]].map((next) => (pattern.test(next ?? "") ? "" : letter))
          : [],
      )
      .join("");
  return {
    ...tablesOf("UPPER", (letter) => letter.toUpperCase()),
    ...tablesOf("LOWER", (letter) => letter.toLowerCase()),
    CASED: rangesOf(/\p{Cased}/u),
    CASE_IGNORABLE: rangesOf(/\p{Case_Ignorable}/u),
  };
}

/** Several modules as one script. */
function scriptOf(paths: readonly string[]): string {
  const text = paths.map((path) => readFileSync(path, "utf8").replace(/^import .*$|^export /gm, "")).join("\n");
  return ts.transpile(text, { target: ts.ScriptTarget.ES2022, removeComments: true }).trimEnd();
}

/** It runs in the package's folder. */
export async function buildCompilerParts(memoryBase: number): Promise<void> {
  const { compileWithNames } = await import("./core/kernel.js");
  const runtime = await compileWithNames("runtime/index.ts", ["--memoryBase", String(memoryBase)]);
  const encoded = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64");
  const data = new Module(runtime).segments.map(({ address, contents }) => ({ address, bytes: encoded(contents) }));
  await generate("runtime", constants({ RUNTIME: encoded(runtime), RUNTIME_DATA: data }));
  await generate("unicode", constants(caseTables()));
  await generate("host", constants({ CONNECT: scriptOf(["src/bindings/tags.ts", "host/connect.ts"]) }));
  const paths = [
    ...readdirSync("library").map((name) => `library/${name}`),
    "src/unicode.generated.ts",
    "src/bindings/tags.ts",
  ];
  const sources = Object.fromEntries(paths.map((path) => [basename(path, ".ts"), readFileSync(path, "utf8")]));
  await generate("library", `export const LIBRARY: Record<string, string> = ${JSON.stringify(sources)};`);
}
