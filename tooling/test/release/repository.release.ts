// These tests see what is committed, and not the working tree.

import { existsSync, readFileSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, it } from "vitest";
import { publicEntries, publishedPackages } from "../../workspace.js";
import { compileAndRun, expectWorkingInstall, gitUrl, projectWith, run, temporaryFolder, tool } from "./project.js";

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

it("the top package depends on what the published ones need from elsewhere", () => {
  const needed = publishedPackages().flatMap(({ dependencies = {} }) => Object.entries(dependencies));
  expect(readJson("package.json").dependencies).toEqual(
    Object.fromEntries(needed.filter(([name]) => !name.startsWith("@catalpa/"))),
  );
});

it("the git URL gives working commands, and every library under the name catalpa", () => {
  const project = projectWith(gitUrl());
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

it("a changeset raises one package and those that depend on it, and no other", () => {
  const clone = temporaryFolder();
  run(".", "git", "clone", "--quiet", ".", clone);
  symlinkSync(resolve("node_modules"), join(clone, "node_modules"));
  const pending = readdirSync(join(clone, ".changeset")).filter((name) => name.endsWith(".md"));
  pending.forEach((name) => rmSync(join(clone, ".changeset", name)));
  writeFileSync(join(clone, ".changeset/trial.md"), '---\n"@catalpa/young": minor\n---\n\nA trial.\n');
  const versions = () =>
    publishedPackages().map(({ name, folder }) => [name, readJson(clone, folder, "package.json").version]);

  const before = new Map(versions());
  run(clone, tool("changeset"), "version");
  const raised = versions().filter(([name, version]) => version !== before.get(name));
  expect(raised.map(([name]) => name).sort()).toEqual(["cli", "gc", "wasm", "young"].map((name) => `@catalpa/${name}`));
  expect(readFileSync(join(clone, "packages/young/CHANGELOG.md"), "utf8")).toContain("A trial.");
});
