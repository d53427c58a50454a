// These tests see what is committed, and not the working tree.

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { publicEntries, publishedPackages } from "../../workspace.js";
import { compileAndRun, expectWorkingInstall, gitInstall, projectWith, run, tool } from "./project.js";

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

it("the top package depends on what the published ones need from elsewhere", () => {
  const needed = publishedPackages().flatMap(({ dependencies = {} }) => Object.entries(dependencies));
  expect(readJson("package.json").dependencies).toEqual(
    Object.fromEntries(needed.filter(([name]) => !name.startsWith("@catalpa/"))),
  );
});

it("the git URL gives working commands, and every library under the name catalpa", () => {
  const project = projectWith(...gitInstall());
  expectWorkingInstall(project, "catalpa");
  const installed = join(project, "node_modules/catalpa");
  expect(readdirSync(installed).sort()).toEqual(["LICENSE", "README.md", "dist", "package.json"]);
  expect(existsSync(join(installed, "dist/wasm/include/catalpa.h"))).toBe(true);
  expect(run(installed, tool("publint"), "--strict", "--pack", "false")).toContain("All good!");

  const specifiers = publicEntries().map(({ specifier }) => specifier.slice(1));
  const source = specifiers.map(
    (name, i) => `import * as m${i} from "${name}"; console.log(Object.keys(m${i}).length > 0);`,
  );
  expect(compileAndRun(project, source.join("\n"))).toBe("true\n".repeat(specifiers.length));
});
