import type { Options } from "tsup";
import { bundle } from "../../tooling/bundle.js";
import { inlineKernel } from "../../tooling/kernel.js";

export default async function config(): Promise<Options> {
  await inlineKernel("kernel/index.ts", "src/kernel.generated.ts");
  await inlineKernel("kernel/worker.ts", "src/worker.generated.ts", [
    "--enable",
    "threads",
    "--sharedMemory",
    "--maximumMemory",
    "65536",
  ]);
  return bundle(["src/index.ts", "src/internal.ts"]);
}
