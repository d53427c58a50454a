import { cpSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { publishedPackages } from "../../workspace.js";
import {
  PNPM,
  compileAndRun,
  emptyProject,
  expectReadmeToRun,
  expectWorkingInstall,
  npx,
  projectWith,
  recipeFor,
  run,
  temporaryFolder,
  tool,
} from "./project.js";

const LAYERS = ["pages", "alloc", "roots", "young", "rc", "bench", "values"].map((name) => `@catalpa/${name}`);
const packages = publishedPackages();
const named = (name) => packages.find((manifest) => manifest.name === name);
const packed = temporaryFolder();
const tarballOf = (name) => join(packed, `${name.slice(1).replace("/", "-")}-${named(name).version}.tgz`);

function withDependencies(name) {
  return [
    ...new Set([
      name,
      ...Object.keys(named(name).dependencies ?? {})
        .filter(named)
        .flatMap(withDependencies),
    ]),
  ];
}

beforeAll(() => run(".", "npm", "run", "-s", "tarballs", "--", "--pack-destination", packed));

it("packs the published packages and no others", () => {
  expect(
    readdirSync(packed)
      .map((file) => join(packed, file))
      .sort(),
  ).toEqual(packages.map(({ name }) => tarballOf(name)).sort());
});

describe.each(packages)("$name", ({ name, exports, dependencies = {} }) => {
  it("passes publint", () => {
    expect(run(".", tool("publint"), "--strict", tarballOf(name))).toContain("All good!");
  });

  it.runIf(exports["."])("passes arethetypeswrong", () => {
    const options = ["--profile", "esm-only", "--no-definitely-typed", "--exclude-entrypoints", "catalpa.h"];
    expect(run(".", tool("attw"), tarballOf(name), ...options)).toContain(name);
  });

  it("ships built code, its licence and its manual, and depends on just what that imports", () => {
    const files = run(".", "tar", "-tzf", tarballOf(name))
      .trim()
      .split("\n")
      .map((file) => file.replace("package/", ""));
    expect(files).toEqual(expect.arrayContaining(["LICENSE", "README.md", "CHANGELOG.md"]));
    const needed = /^(LICENSE|(README|CHANGELOG)\.md|package\.json|bin\.js|include\/catalpa\.h|dist\/.*\.(js|d\.ts))$/;
    expect(files.filter((file) => !needed.test(file))).toEqual([]);

    const code = run(".", "tar", "-xzOf", tarballOf(name), "--wildcards", "package/dist/*");
    const imports = [
      ...code.matchAll(
        /(?:^(?:import|export|\}) (?:.* )?from |await import\(|createRequire\(import\.meta\.url\)\()["']((?:@[\w-]+\/)?[\w-]+)[/"']/gm,
      ),
    ];
    const imported = new Set(imports.map(([, dependency]) => dependency));
    expect([...imported].sort()).toEqual(Object.keys({ ...dependencies, ...named(name).peerDependencies }).sort());
  });
});

it("the tarballs give working commands and a library", () => {
  expectWorkingInstall(projectWith(...packages.map(({ name }) => tarballOf(name))), "@catalpa/gc");
});

it("the example's strategies build on the tarballs' public entries alone, and conform", () => {
  const project = projectWith(...withDependencies("@catalpa/cli").map(tarballOf));
  cpSync("examples/strategies/src", project, { recursive: true });
  const sources = readdirSync("examples/strategies/src").map((name) => readFileSync(join(project, name), "utf8"));
  expect(sources.join("")).not.toMatch(/\/(internal|layout)/);
  expect(compileAndRun(project, readFileSync(join(project, "main.ts"), "utf8"))).toContain(
    "stack-maps: the sum is 5050",
  );
  const flags = ["--rc", "./merged-rc.js", "--roots", "./stack-maps.js", "--json"];
  expect(JSON.parse(run(project, "node_modules/.bin/catalpa", "conform", ...flags)).conforms).toBe(true);
});

it("the slicing collector builds on the public names of the layers' tarballs, with no @catalpa/gc, and runs", () => {
  const project = projectWith(
    ...new Set(["young", "rc", "values"].flatMap((name) => withDependencies(`@catalpa/${name}`)).map(tarballOf)),
  );
  cpSync("examples/slicing-collector/src", project, { recursive: true });
  const [heap, main] = ["heap.ts", "main.ts"].map((name) => readFileSync(join(project, name), "utf8"));
  expect(heap + main).not.toMatch(/\/(internal|layout|core)|@ts-|as any/);
  expect(readFileSync("examples/slicing-collector/README.md", "utf8")).toContain(compileAndRun(project, main));
});

it("a bundle that uses only a store leaves the rest out, and runs", () => {
  const project = projectWith(...withDependencies("@catalpa/gc").map(tarballOf), "esbuild");
  const bundle = (more) => {
    const source = `import * as c from "@catalpa/gc";
      console.log(c.createHeap().store(c.text, c.record({ a: c.f64 })).set("k", { a: 1 }).get("k").a);
      globalThis.more = [${more}];`;
    writeFileSync(join(project, "main.js"), source);
    run(project, "node_modules/.bin/esbuild", "main.js", "--bundle", "--minify", "--format=esm", "--outfile=out.js");
    expect(run(project, process.execPath, "out.js")).toBe("1\n");
    return readFileSync(join(project, "out.js"), "utf8").length;
  };
  const least = bundle("");
  expect(least).toBeLessThan(330 * 1024);
  for (const part of ["list", "json", "raw", "saveToStream", "openShared", "setIn", "tuple"])
    expect(bundle(`c.${part}`) - least, part).toBeGreaterThan(2000);
});

it("pnpm installs the tarballs by the guide's recipe", () => {
  const project = emptyProject();
  cpSync(packed, join(project, "tarballs"), { recursive: true });
  writeFileSync(join(project, ".pnpmfile.cjs"), recipeFor(".pnpmfile.cjs"));
  npx(
    project,
    PNPM,
    "add",
    "--prefer-offline",
    ...["gc", "cli", "epsilon"].map((name) => tarballOf(`@catalpa/${name}`).replace(packed, "./tarballs")),
  );
  expectWorkingInstall(project, "@catalpa/gc");
});

it("Jest loads the library from a CommonJS test by the guide's recipe", () => {
  const project = projectWith(...withDependencies("@catalpa/gc").map(tarballOf), "jest@30", "@babel/preset-env@7");
  writeFileSync(join(project, "jest.config.cjs"), recipeFor("jest.config.cjs"));
  writeFileSync(
    join(project, "store.test.cjs"),
    `const { bytes, createHeap, record, string } = require("@catalpa/gc");
    test("a store", () => {
      const heap = createHeap();
      const store = heap.store(string, record({ data: bytes })).set("a", { data: Buffer.from([1, 2]) });
      heap.collect();
      expect(store.get("a")).toEqual({ data: Uint8Array.of(1, 2) });
    });`,
  );
  expect(JSON.parse(run(project, "node_modules/.bin/jest", "--json"))).toMatchObject({ numPassedTests: 1 });
});

it.each(LAYERS)("%s installs without the collector, and its README's example runs", (name) => {
  const project = projectWith(...withDependencies(name).map(tarballOf));
  expect(readdirSync(join(project, "node_modules/@catalpa"))).not.toContain("gc");
  expectReadmeToRun(project, named(name).folder);
});
