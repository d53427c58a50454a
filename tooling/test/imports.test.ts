import { ESLint } from "eslint";
import { expect, it } from "vitest";

const eslint = new ESLint();

it.each([
  ["packages/rc/src/a.ts", "@catalpa/alloc/layout", true],
  ["packages/bench/src/node/a.ts", "node:fs", true],
  ["packages/pages/src/a.ts", "@catalpa/alloc", false],
  ["packages/rc/src/a.ts", "@catalpa/young", false],
  ["packages/values/test/a.ts", "@catalpa/gc", true],
  ["packages/values/src/a.ts", "@catalpa/gc", false],
  ["packages/rc/src/a.ts", "../../gc/src/heap.js", false],
  ["packages/gc/src/a.ts", "node:fs", false],
  ["packages/values/src/kinds/lists/a.ts", "../../walks/pack.js", true],
  ["packages/values/src/kinds/lists/a.ts", "../../owners/store.js", false],
  ["packages/commands/src/a.ts", "node:fs", true],
  ["packages/commands/src/a.ts", "@catalpa/gc", false],
  ["packages/rc/core/a.ts", "@catalpa/alloc/core", true],
  ["packages/rc/core/a.ts", "@catalpa/alloc", false],
  ["packages/rc/core/a.ts", "@catalpa/young/core", false],
  ["packages/gc/core/a.ts", "@catalpa/values", false],
  ["packages/rc/src/a.ts", "@catalpa/alloc/core", false],
  ["apps/epsilon/src/a.ts", "@catalpa/young", false],
])("%s may import %s: %s", async (filePath, module, isAllowed) => {
  const [{ messages }] = await eslint.lintText(`export * from "${module}";\n`, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(isAllowed ? [] : ["no-restricted-imports"]);
});
