import type { Options } from "tsup";
import { bundle } from "../../tooling/bundle.js";
import { inlineKernel } from "../../tooling/kernel.js";

export default async function config(): Promise<Options> {
  await inlineKernel("kernel/index.ts", "src/kernel.generated.ts");
  return bundle(["src/index.ts"]);
}
