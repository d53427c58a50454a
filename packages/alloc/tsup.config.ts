import type { Options } from "tsup";
import { bundle } from "../../tooling/bundle.js";
import { buildClosure } from "../../tooling/core/index.js";

export default async function config(): Promise<Options> {
  await buildClosure();
  return bundle(["src/index.ts", "src/internal.ts"]);
}
