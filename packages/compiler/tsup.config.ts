import type { Options } from "tsup";
import { bundle } from "../../tooling/bundle.js";
import { buildCompilerParts } from "../../tooling/compiler.js";
import { Address } from "./src/layout.js";

const REQUIRE = `import { createRequire } from "node:module";
export default createRequire(import.meta.url)("typescript");`;

/** To `import` TypeScript, Node would scan its nine megabytes twice, which takes longer than running them. */
const requireTypeScript: NonNullable<Options["esbuildPlugins"]>[number] = {
  name: "require-typescript",
  setup(build) {
    build.onResolve({ filter: /^typescript$/ }, ({ path }) => ({ path, namespace: "required" }));
    build.onLoad({ filter: /./, namespace: "required" }, () => ({ contents: REQUIRE }));
  },
};

export default async function config(): Promise<Options> {
  await buildCompilerParts(Address.StackTop);
  const options = bundle(["src/index.ts", "src/internal.ts"], { esbuildPlugins: [requireTypeScript] });
  return { ...options, noExternal: [...(options.noExternal ?? []), "typescript"] };
}
