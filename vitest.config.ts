import { defineConfig } from "vitest/config";

// A test imports its own package from source and every other package as built, so run `npm run build` first.
export default defineConfig(({ mode }) => ({
  // Node 20 has no `using`.
  oxc: { target: "es2022" },
  test:
    mode === "soak"
      ? { include: ["{packages,apps}/*/test/**/*.soak.ts"], testTimeout: 3_600_000 }
      : { include: ["{packages,apps,examples}/*/test/**/*.test.ts", "tooling/test/*.test.ts"], testTimeout: 120_000 },
}));
