import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { type ViteUserConfig, defineConfig } from "vitest/config";

const MODES: Record<string, NonNullable<ViteUserConfig["test"]>> = {
  test: {
    include: ["{packages,apps,examples}/*/test/**/*.{test,fuzz}.ts", "tooling/test/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
    setupFiles: ["tooling/test/setup.ts"],
    // Every core is busy and the tests are short, so V8's helper threads and its inlining cost more than they gain.
    execArgv: ["--single-threaded-gc", "--min-semi-space-size=32", "--max-semi-space-size=32", "--no-turbo-inlining"],
    // These tests start hundreds of processes and use no network. Extra certificates would more than double each start.
    env: { NODE_EXTRA_CA_CERTS: "" },
  },
  soak: {
    include: ["{packages,apps,examples}/*/test/**/*.{soak,fuzz,test}.ts", "tooling/test/*/*.soak.ts"],
    testTimeout: 3_600_000,
    hookTimeout: 600_000,
  },
  release: {
    include: ["tooling/test/release/*.release.ts", "apps/*/test/{benchmarks,experiment}.test.ts"],
    testTimeout: 1_800_000,
    hookTimeout: 300_000,
  },
};

// Tests import other packages as built, and most of those of `gc` their own too. So run `npm run build` first.
export default defineConfig(({ mode }) => ({
  // Node 20 has no `using`.
  oxc: { target: "es2022" },
  resolve: {
    alias: [
      { find: /^@catalpa\/(\w+)\/layout$/, replacement: resolve("packages/$1/src/layout.ts") },
      // The tests of `values` need a collector, and the package cannot depend on the one that depends on it.
      { find: /^@catalpa\/gc(\/node)?$/, replacement: resolve("packages/gc/dist$1/index.js") },
    ],
  },
  test: {
    ...MODES[mode],
    // Vitest would leave a core to its own thread, which only waits.
    maxWorkers: availableParallelism(),
    // Node loads what is built, as it does for users. Vite would rewrite it into code that takes twice as long.
    server: { deps: { external: [/\/dist\//] } },
  },
}));
