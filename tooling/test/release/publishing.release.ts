// Versions and publishes a clone twice, with the commands that the workflow runs, to a registry of its own on the loopback address.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { publishedPackages } from "../../workspace.js";
import { emptyProject, expectReadmeToRun, projectWith, run, runWith, temporaryFolder } from "./project.js";

/** The last that runs on Node 20. */
const VERDACCIO = "verdaccio@6.8.0";
const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

/** Gives the environment in which npm and pnpm use it. It passes other packages through, and never passes on what is published. */
async function startRegistry() {
  const folder = projectWith(VERDACCIO);
  const free = createServer().listen(0, "127.0.0.1");
  await once(free, "listening");
  const host = `127.0.0.1:${free.address().port}`;
  await once(free.close(), "close");
  const config = {
    storage: "storage",
    max_body_size: "50mb",
    uplinks: { usual: { url: run(folder, "npm", "config", "get", "registry").trim() } },
    packages: { "@catalpa/*": { access: "$all", publish: "$all" }, "**": { access: "$all", proxy: "usual" } },
  };
  writeFileSync(join(folder, "config.yaml"), JSON.stringify(config));
  const server = spawn("node_modules/.bin/verdaccio", ["--config", "config.yaml", "--listen", host], {
    cwd: folder,
    stdio: "ignore",
  });
  onTestFinished(() => void server.kill());
  while (server.exitCode === null && !(await fetch(`http://${host}/-/ping`).catch(() => undefined)))
    await setTimeout(200);
  writeFileSync(join(folder, "npmrc"), `//${host}/:_authToken=anybody\n`);
  return { npm_config_registry: `http://${host}/`, npm_config_userconfig: join(folder, "npmrc") };
}

it("two versions are published in turn, and one layer installs from the registry", async () => {
  const [registry, clone] = [await startRegistry(), temporaryFolder()];
  const [, version] = /version: npm run (\S+)/.exec(readFileSync(".github/workflows/release.yml", "utf8"));
  const git = (...args) => run(clone, "git", "-c", "user.name=Test", "-c", "user.email=test@example.test", ...args);
  run(".", "git", "clone", "--quiet", ".", clone);
  git("checkout", "--quiet", "-B", "main");
  for (const key of ["name", "email"]) git("config", `user.${key}`, "test@example.test");
  if (existsSync(".turbo")) cpSync(".turbo", join(clone, ".turbo"), { recursive: true });
  run(clone, "npm", "run", "setup");
  const versions = () =>
    Object.fromEntries(
      publishedPackages().map(({ name, folder }) => [name, readJson(clone, folder, "package.json").version]),
    );

  function release(note) {
    const before = versions();
    writeFileSync(
      join(clone, ".changeset/trial.md"),
      `---\n"@catalpa/young": minor\n---\n\n${note}\n\n* with a list\n`,
    );
    run(clone, "npm", "run", version);
    run(clone, "node_modules/.bin/oxfmt", "--check", ".");
    expect(readJson(clone, "package.json").version).toBe(versions()["@catalpa/gc"]);
    git("add", "--all");
    git("commit", "--quiet", "--message", "Version the packages");
    runWith(registry, clone, "npm", "run", "release");
    return Object.keys(before).filter((name) => versions()[name] !== before[name]);
  }

  release("A first trial.");
  const first = versions()["@catalpa/young"];
  expect(release("A second trial.").sort()).toEqual(
    ["cli", "compiler", "gc", "wasm", "young"].map((name) => `@catalpa/${name}`),
  );
  expect(Object.values(versions()).filter((one) => !one.startsWith("0."))).toEqual([]);
  expect(git("tag").split("\n")).toEqual(
    expect.arrayContaining(Object.entries(versions()).map((pair) => pair.join("@"))),
  );

  const project = emptyProject();
  const published = JSON.parse(runWith(registry, project, "npm", "view", "@catalpa/young", "versions", "--json"));
  expect(published).toEqual([first, versions()["@catalpa/young"]]);
  runWith(registry, project, "npm", "install", "--no-audit", "--no-fund", "@catalpa/young");
  expect(readFileSync(join(project, "node_modules/@catalpa/young/CHANGELOG.md"), "utf8")).toMatch(
    /second trial[^]*first trial/,
  );
  expectReadmeToRun(project, "packages/young");
});
