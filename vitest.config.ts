import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { type ViteUserConfig, defineConfig } from "vitest/config";

const MODES: Record<string, NonNullable<ViteUserConfig["test"]>> = {
  test: {
    include: ["{packages,apps,examples}/*/test/**/*.{test,fuzz}.ts", "tooling/test/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // These tests start hundreds of processes and use no network. Extra certificates would more than double each start.
    env: { NODE_EXTRA_CA_CERTS: "" },
  },
  soak: {
    include: ["{packages,apps}/*/test/**/*.{soak,fuzz,test}.ts", "tooling/test/*/*.soak.ts"],
    testTimeout: 3_600_000,
    hookTimeout: 600_000,
  },
  release: { include: ["tooling/test/release/*.release.ts"], testTimeout: 1_800_000, hookTimeout: 300_000 },
};

// A test imports its own package from source and every other package as built, so run `npm run build` first.
export default defineConfig(({ mode }) => ({
  // Node 20 has no `using`.
  oxc: { target: "es2022" },
  resolve: { alias: [{ find: /^@catalpa\/(\w+)\/layout$/, replacement: resolve("packages/$1/src/layout.ts") }] },
  // Vitest would leave a core to its own thread, which only waits.
  test: { ...MODES[mode], maxWorkers: availableParallelism() },
}));
