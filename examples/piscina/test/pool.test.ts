import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";

it("prices every order at its own version, and leaves no lease", () => {
  const main = fileURLToPath(new URL("../dist/main.js", import.meta.url));
  expect(execFileSync(process.execPath, [main], { encoding: "utf8" })).toBe(
    "2000 orders priced over 50 versions; 0 leases left.\n",
  );
});
