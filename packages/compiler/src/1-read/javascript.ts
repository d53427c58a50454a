import ts from "typescript";
import { linksOf, readProgram } from "./index.js";

const OPTIONS: ts.CompilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2022 };

/** A program with its types taken out, for Node to run. Gives each module's text by its new name, of which the entry's is `0.mjs`. */
export function toJavaScript(entry: string): Map<string, string> {
  const modules = readProgram(entry);
  return new Map(
    modules.map((module, i) => {
      const text = linksOf(module).reduceRight((whole, link) => {
        const target = module.imports.get(link.text);
        if (typeof target !== "object") return whole;
        return `${whole.slice(0, link.getStart())}"./${modules.indexOf(target)}.mjs"${whole.slice(link.end)}`;
      }, module.file.text);
      return [`${i}.mjs`, ts.transpile(text, OPTIONS)];
    }),
  );
}
