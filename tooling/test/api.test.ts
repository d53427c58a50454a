// Compares what is built with the reports in `api`. After a deliberate change, `npm run api` rewrites them.

import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { CompilerState, Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { afterAll, beforeAll, expect, it } from "vitest";
import { publicEntries } from "../workspace.js";
import { runCommand } from "./commands.js";

const temporary = mkdtempSync(join(tmpdir(), "catalpa-api-"));
const entries = publicEntries().map(({ specifier, types }) => ({
  specifier,
  types: resolve(types),
  folder: resolve(types.split("/").slice(0, 2).join("/")),
  report: `${specifier.replace("@catalpa/", "").replace("/", "-")}.api.md`,
}));
const PROGRAMS = { catalpa: "apps/cli/dist/main.js", "catalpa-epsilon": "apps/epsilon/dist/main.js" };
let compilerState;

function configOf({ types, folder, report }) {
  const compilerOptions = { target: "ES2022", module: "NodeNext", lib: ["ES2022", "DOM"], types: [], strict: true };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(folder, "package.json"),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: types,
      newlineKind: "lf",
      compiler: { overrideTsconfig: { compilerOptions }, skipLibCheck: true },
      apiReport: {
        enabled: true,
        reportFileName: report,
        reportFolder: temporary,
        reportTempFolder: temporary,
        includeForgottenExports: true,
      },
    },
  });
}

beforeAll(() => {
  compilerState = CompilerState.create(configOf(entries[0]), {
    additionalEntryPoints: entries.map(({ types }) => types),
  });
});
afterAll(() => rmSync(temporary, { recursive: true }));

it.each(entries)("$specifier is as reported", async (entry) => {
  Extractor.invoke(configOf(entry), {
    compilerState,
    localBuild: true,
    messageCallback: (m) => void (m.handled = true),
  });
  const [, code] = /```ts\n([^]*)```/.exec(readFileSync(join(temporary, entry.report), "utf8"));
  // Whether a member has a comment is no part of the API.
  const uncommented = code.replace(/^ *\/\/ .*\n/gm, "").trim();
  // Nor is the suffix by which the bundler tells `raw.f32` from the type `f32`. Its released lines have none.
  const declarations = uncommented.replaceAll("f32$1", "f32");
  expect(declarations).not.toContain("/internal");
  // A class may be exported as a type alone.
  const values = Object.keys(await import(entry.types.replace(/\.d\.ts$/, ".js")));
  for (const [, name] of declarations.matchAll(/^export (?:const|function|enum) (\w+)/gm))
    expect(values).toContain(name);
  await expect(`# ${entry.specifier}\n\n\`\`\`ts\n${declarations}\n\`\`\`\n`).toMatchFileSnapshot(
    resolve("api", entry.report),
  );
});

it.each(Object.entries(PROGRAMS))("the commands and flags of %s are as reported", async (name, program) => {
  const help = (...command) => runCommand(resolve(program), [...command, "--help"]).stdout;
  const commands = [
    ...help()
      .split("Commands:")[1]
      .split("\n\n")[0]
      .matchAll(/^ {2}(\w+)/gm),
  ].map(([, word]) => word);
  const describe = (command) => {
    const text = help(command);
    return [text.split("\n")[0], ...[...text.matchAll(/^ {2}-\S+(?: \S+)*/gm)].map(([flag]) => flag)].join("\n");
  };
  const report = commands.filter((command) => command !== "help").map(describe);
  await expect(`${report.join("\n\n")}\n`).toMatchFileSnapshot(resolve("api", `${name}.txt`));
});

it("no report outlives its entry", () => {
  const expected = [...entries.map(({ report }) => report), ...Object.keys(PROGRAMS).map((name) => `${name}.txt`)];
  expect(readdirSync("api").filter((name) => !expected.includes(name))).toEqual([]);
});

it("the five layers keep at most 40 members from outside collectors", () => {
  const sources = ["pages", "alloc", "roots", "rc", "young"].flatMap((name) =>
    readdirSync(`packages/${name}/src`).map((file) => readFileSync(`packages/${name}/src/${file}`, "utf8")),
  );
  expect(sources.join("").match(/@internal/g).length).toBeLessThanOrEqual(40);
});
