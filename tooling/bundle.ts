import { resolve } from "node:path";
import type { Options } from "tsup";

/**
 * The tsup options of one package. tsup runs in the package's folder.
 *
 * The layout enums are bundled from their source, which turns every use into a literal. V8 does not fold a constant
 * that is imported from another module, and the TypeScript engine's loops are made of them. So a package has the layout
 * built in, as the kernels do, and a change of layout is a breaking change of `pages` or `alloc`.
 */
export function bundle(entry: string[], overrides: Options = {}): Options {
  return {
    entry,
    format: "esm",
    target: "es2022",
    platform: "neutral",
    external: [/^node:/],
    removeNodeProtocol: false,
    dts: { banner: '/// <reference lib="esnext.disposable" />' },
    clean: true,
    noExternal: [/^@catalpa\/\w+\/layout$/],
    esbuildOptions(options): void {
      options.alias = {
        "@catalpa/pages/layout": resolve("../../packages/pages/src/layout.ts"),
        "@catalpa/alloc/layout": resolve("../../packages/alloc/src/layout.ts"),
      };
    },
    ...overrides,
  };
}
