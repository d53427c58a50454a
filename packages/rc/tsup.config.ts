import type { Options } from "tsup";
import { bundle } from "../../tooling/bundle.js";
import { buildClosure, buildKernel } from "../../tooling/core/index.js";

export default async function config(): Promise<Options> {
  await Promise.all([buildClosure(), buildKernel()]);
  await buildKernel("worker", "core/worker.ts", ["--enable", "threads", "--sharedMemory", "--maximumMemory", "65536"]);
  return bundle(["src/index.ts", "src/internal.ts"]);
}
