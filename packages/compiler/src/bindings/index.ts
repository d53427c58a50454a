// The module and the declarations by which ordinary code calls a compiled library.

import { basename, dirname, relative, resolve } from "node:path";
import type { Exported } from "../2-lower/entries.js";
import { CONNECT } from "../host.generated.js";

/** The first line of both files. It says that a later run may write over them. */
const HEADER: string = "// Written by `catalpa compile`. Change the library's source, and not this file.";

/** A name of the program's is always quoted, so that it stays text. */
function exportList(names: readonly string[]): string {
  const shown = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name));
  return `export { ${names.map((name, i) => `export${i} as ${shown(name)}`).join(", ")} };`;
}

export function moduleFor(exports: readonly Exported[], output: string): string {
  const lines = exports.map(({ name, number, parameters }, i) =>
    parameters
      ? `const export${i} = library.function(${number}, ${JSON.stringify(name)}, ${JSON.stringify(parameters)});`
      : `let export${i};`,
  );
  const constants = exports.flatMap(({ name, number, parameters }, i) =>
    parameters ? [] : [`  export${i} = library.constant(${number}, ${JSON.stringify(name)});`],
  );
  return [
    HEADER,
    CONNECT,
    "const library = new Library();",
    ...lines,
    "export function loadLibrary(module) {",
    "  library.load(module);",
    ...constants,
    "}",
    'const fs = import.meta.url?.startsWith("file:") ? globalThis.process?.getBuiltinModule?.("node:fs") : undefined;',
    `if (fs) loadLibrary(new WebAssembly.Module(fs.readFileSync(new URL(${JSON.stringify(`./${encodeURIComponent(basename(output))}`)}, import.meta.url))));`,
    exportList(exports.map(({ name }) => name)),
    "",
  ].join("\n");
}

const TYPES = `/** A value that stays on the library's heap. It can be passed wherever the value can, also inside an array or an object. */
export interface Handle<T> extends Disposable {
  /** A copy of the value. */
  toPlain(): T;
  /** Lets the value go. A second call does nothing. */
  release(): void;
}

type OrHandle<T> = T | Handle<T> | (T extends (...args: never) => unknown ? never : T extends object ? Given<T> : never);
type Given<Parts> = { [Key in keyof Parts]: OrHandle<Parts[Key]> };

/** \`keep\` makes the same call, and leaves its result on the heap. */
type Compiled<Export> = Export extends (...args: infer Parameters extends unknown[]) => infer Result
  ? Export & ((...args: Given<Parameters>) => Result) & { keep(...args: Given<Parameters>): Handle<Result> }
  : Export;

/** For a host that cannot read files. On Node, importing this module has done it already. */
export declare function loadLibrary(module: WebAssembly.Module): void;`;

/** The types are the source's own, and are imported from it. */
export function declarationsFor(exports: readonly Exported[], entry: string, output: string): string {
  const path = relative(dirname(resolve(output)), resolve(entry))
    .replaceAll("\\", "/")
    .replace(/\.([cm]?)ts$/, ".$1js");
  const source = JSON.stringify(path.startsWith("../") ? path : `./${path}`);
  return [
    HEADER,
    '/// <reference lib="esnext.disposable" />',
    `import type * as source from ${source};`,
    `export type * from ${source};`,
    "",
    TYPES,
    "",
    ...exports.map(({ name }, i) => `declare const export${i}: Compiled<(typeof source)[${JSON.stringify(name)}]>;`),
    exportList(exports.map(({ name }) => name)),
    "",
  ].join("\n");
}
