import { pathToFileURL } from "node:url";
import { type Plugin, rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import type { Options } from "tsup";

/**
 * The layout enums are bundled from their source, through the `paths` of `tsconfig.base.json`, which turns every use into
 * a literal. V8 does not fold a constant that is imported from another module, and the TypeScript engine's loops are made
 * of them. So a package has the layout built in, as the kernels do, and depends on exact versions of the layers below.
 */
const LAYOUT = /^@catalpa\/\w+\/layout$/;

/** Bundling declarations forgets that a class was exported only as a type. This marks what the built module lacks. */
const typeOnlyExports: Plugin = {
  name: "type-only-exports",
  async renderChunk(code, { isEntry, name }): Promise<string> {
    if (!isEntry) return code;
    const values = (await import(pathToFileURL(`dist/${name}.js`).href)) as object;
    const mark = (item: string): string => ((item.split(" ").pop() as string) in values ? item : `type ${item}`);
    return code.replace(
      /^export \{ (.*?) \}/gm,
      (_, list: string) => `export { ${list.split(", ").map(mark).join(", ")} }`,
    );
  },
};

/** No chunk has side effects, and a user's bundler warns of each import that is only for them. */
const withoutBareImports: NonNullable<Options["plugins"]>[number] = {
  name: "without-bare-imports",
  renderChunk: (code) => ({ code: code.replace(/^import "[./]+\/chunk-\w+\.js";\n/gm, "") }),
};

async function writeDeclarations(entries: readonly string[]): Promise<void> {
  const build = await rollup({
    input: Object.fromEntries(entries.map((entry) => [entry.replace(/^src\/|\.ts$/g, ""), entry])),
    external: (id) => /^[@a-z][^:]/.test(id) && !id.startsWith("src/"),
    plugins: [dts({ tsconfig: "tsconfig.json" }), typeOnlyExports],
  });
  await build.write({
    dir: "dist",
    banner: '/// <reference lib="esnext.disposable" />',
    // Otherwise one entry may export what another needs from it.
    manualChunks: (id, { getModuleInfo }) => (entries.length > 1 && !getModuleInfo(id)?.isEntry ? "shared" : undefined),
  });
}

/** The tsup options of a library's entries, and of programs, which get no declarations. tsup runs in the package's folder. */
export function bundle(
  entries: string[],
  { programs = [], ...overrides }: Options & { programs?: string[] } = {},
): Options {
  return {
    entry: [...entries, ...programs],
    format: "esm",
    target: "es2022",
    platform: "neutral",
    external: [/^node:/],
    noExternal: [LAYOUT],
    removeNodeProtocol: false,
    // Where the realm has no such symbol, compiled `using` looks for this one.
    define: { "Symbol.dispose": "catalpaDispose" },
    banner: { js: 'const catalpaDispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");' },
    plugins: [withoutBareImports],
    clean: true,
    onSuccess: entries.length > 0 ? () => writeDeclarations(entries) : undefined,
    ...overrides,
  };
}
