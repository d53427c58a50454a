// The newest Node and npm, as the registry has them today.

import { readdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, it } from "vitest";
import { emptyProject, expectWorkingInstall, gitInstall, run, runWith, temporaryFolder } from "./project.js";

const PLATFORM = `node-${process.platform === "darwin" && process.arch === "arm64" ? "bin-" : ""}${process.platform}-${process.arch}`;
let node, newest;

beforeAll(() => {
  const tools = emptyProject();
  const version = run(tools, "npm", "view", "node", "dist-tags.latest").trim();
  run(tools, "npm", "install", "--no-audit", "--no-fund", `${PLATFORM}@${version}`, "npm@latest");
  node = join(tools, "node_modules", PLATFORM, "bin/node");
  newest = { PATH: `${dirname(node)}:${join(tools, "node_modules/.bin")}:/usr/local/bin:/usr/bin:/bin` };
});

/** Runs a program that has `c` for the library and `n` for its files, in a folder that it may write to. */
function runProgram(flags, code) {
  const [folder, from] = [
    temporaryFolder(),
    (path) => JSON.stringify(pathToFileURL(resolve(`packages/gc/dist/${path}index.js`))),
  ];
  writeFileSync(
    join(folder, "main.mjs"),
    `import * as c from ${from("")}; import * as n from ${from("node/")}; ${code}`,
  );
  return [run(folder, node, ...flags(folder), "main.mjs").trim(), readdirSync(folder).sort()];
}

it("files work under the permission model", () => {
  const code = `const store = c.createHeap().store(c.i32, c.i32);
    await n.save("data", store);
    const file = await n.openCheckpoints("data", store, { exclusive: true });
    store.set(1, 2);
    await file.close();
    console.log((await n.load("data", c.createHeap(), c.i32, c.i32)).get(1));`;
  const flags = (folder) => [
    "--permission",
    `--allow-fs-read=${resolve(".")}`,
    `--allow-fs-read=${folder}`,
    `--allow-fs-write=${folder}`,
  ];
  expect(runProgram(flags, code)).toEqual(["2", ["data", "main.mjs"]]);
});

it("a checkpoint file that is dropped does not end the process", () => {
  const code = `await n.openCheckpoints("data", c.createHeap().store(c.i32, c.i32), { exclusive: true });
    for (let i = 0; i < 5; i++) gc(), await new Promise((resolve) => setTimeout(resolve, 10));
    console.log("alive");`;
  expect(runProgram(() => ["--expose-gc"], code)).toEqual(["alive", ["data", "main.mjs"]]);
});

it("the guide's line installs from git", () => {
  const project = emptyProject();
  runWith(newest, project, "npm", "install", ...gitInstall());
  expectWorkingInstall(project, "catalpa");
});

it("the tests of values and of the collector pass", () => {
  const output = runWith(
    { ...newest, NO_COLOR: "1", VITEST_MODE: "" },
    ".",
    node,
    "node_modules/vitest/vitest.mjs",
    "run",
    "packages/values",
    "packages/gc",
    "packages/json",
  );
  expect(output).toMatch(/Test Files +\d+ passed/);
});
