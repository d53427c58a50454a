import type { Options } from "tsup";
import { bundle } from "../../tooling/bundle.js";
import { buildKernel } from "../../tooling/core/index.js";

export default async function config(): Promise<Options> {
  await buildKernel();
  return bundle(["src/index.ts", "src/prepare/index.ts", "src/link/index.ts", "src/internal.ts"]);
}
