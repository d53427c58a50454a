import type { Options } from "tsup";
import { bundle } from "../../tooling/bundle.js";
import { buildClosure, buildKernel } from "../../tooling/core/index.js";

export default async function config(): Promise<Options> {
  await Promise.all([buildClosure(), buildKernel()]);
  return bundle(["src/index.ts"]);
}
