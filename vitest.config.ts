import { defineConfig } from "vitest/config";

// A test imports its own package from source and every other package as built, so run `npm run build` first.
export default defineConfig({
  test: {
    include: ["{packages,apps}/*/test/**/*.test.ts", "tooling/test/*.test.ts"],
    testTimeout: 120_000,
  },
});
