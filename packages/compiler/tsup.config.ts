import type { Options } from "tsup";
import { bundle } from "../../tooling/bundle.js";
import { buildCompilerParts } from "../../tooling/compiler.js";
import { Address } from "./src/layout.js";

export default async function config(): Promise<Options> {
  await buildCompilerParts(Address.StackTop);
  return bundle(["src/index.ts", "src/internal.ts"]);
}
