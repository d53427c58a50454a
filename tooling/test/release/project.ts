import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect } from "vitest";

const made = [];
afterAll(() => made.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

export function temporaryFolder() {
  made.push(mkdtempSync(join(tmpdir(), "catalpa-release-")));
  return made.at(-1);
}

/** A user's shell has none of what `npm run` and vitest add, above all the workspace's own programs and modules. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache)$)|NODE_(PATH|ENV)$)/.test(name)),
  ),
  PATH: process.env.PATH.split(":")
    .filter((folder) => !folder.includes("node_modules"))
    .join(":"),
};

export const run = (...command) => runWith({}, ...command);

export function runWith(variables, cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, env: { ...env, ...variables }, encoding: "utf8", stdio: "pipe" });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

export const tool = (name) => resolve("node_modules/.bin", name);

export function emptyProject() {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  return folder;
}

/** Runs a program of the registry, such as another package manager. */
export const npx = (folder, ...args) => run(folder, "npx", "--yes", "--prefer-offline", ...args);
export const PNPM = /pnpm@[\d.]+/.exec(readFileSync("package.json", "utf8"))[0];
export const gitUrl = () => `git+${pathToFileURL(".")}#${run(".", "git", "rev-parse", "HEAD").trim()}`;

/** The arguments of the guide's line that installs from git. */
export function gitInstall() {
  const [, flags] = /^npm install (.*)git\+</m.exec(readFileSync("docs/getting-started.md", "utf8"));
  return [...flags.split(" ").filter(Boolean), gitUrl()];
}

/** The code block of the guide that starts with a comment which names this file. */
export function recipeFor(name) {
  const blocks = readFileSync("docs/getting-started.md", "utf8").split(/^```.*\n/m);
  return blocks.find((block) => block.split("\n")[0].endsWith(` ${name}`));
}

/** An empty folder into which npm has installed `specs`. */
export function projectWith(...specs) {
  const folder = emptyProject();
  run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...specs);
  return folder;
}

/** Compiles `source` as a strict library would, with declarations, and returns what it prints. */
export function compileAndRun(folder, source) {
  writeFileSync(join(folder, "main.ts"), source);
  run(
    folder,
    tool("tsc"),
    "--strict",
    "--declaration",
    "--target",
    "es2022",
    "--lib",
    "esnext,dom",
    "--module",
    "nodenext",
    "main.ts",
  );
  return run(folder, process.execPath, "main.js");
}

/** The first example of a package's README prints what it says. */
export function expectReadmeToRun(project, folder) {
  const [, source] = /^```ts\n([^]*?)^```/m.exec(readFileSync(`${folder}/README.md`, "utf8"));
  const promised = [...source.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => `${line}\n`);
  expect(compileAndRun(project, source)).toBe(promised.join(""));
}

/** Both commands work, child processes included, and `library` is a typed and working `@catalpa/gc`. */
export function expectWorkingInstall(folder, library) {
  const command = (name, ...args) => JSON.parse(run(folder, `node_modules/.bin/${name}`, ...args, "--json"));
  const trees = ["binary-trees", "--size", "10"];
  expect(command("catalpa", "run", ...trees, "--rc", "background", "--report", "run.html").checksum).toBe("135854");
  expect(command("catalpa-epsilon", "run", ...trees).checksum).toBe("135854");
  const { collectors } = command("catalpa", "compare", ...trees, "--rounds", "1");
  expect(Object.values(collectors).map(({ results }) => results[0].checksum)).toEqual(Array(3).fill("135854"));
  expect(command("catalpa", "exec", resolve("tooling/test/fixtures/v1/guest.wasm"), "--size", "10").checksum).toBe(
    "135854",
  );

  const source = `
    import { createHeap, f64, json, list, optional, raw, record, text, union } from "${library}";
    export const Order = record({ price: f64, notes: list(optional(text)) });
    export const Event = union({ order: Order, other: record({ body: json }) });
    export const Link = raw.record("Link", [raw.nullable("next", "Link")]);
    export const heap = createHeap();
    export const events = heap.store(text, Event, [["a", { kind: "order", price: 9.5, notes: ["rush"] }]]);
    export const asMap: ReadonlyMap<string, unknown> = events;
    heap.collect();
    console.log(JSON.stringify(events.get("a")));`;
  expect(JSON.parse(compileAndRun(folder, source))).toEqual({ kind: "order", price: 9.5, notes: ["rush"] });
}
