import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, it } from "vitest";
import { colouredPixels, describeInBrowser } from "../../../tooling/test/browser.js";
import { sized } from "../../../tooling/test/sizes.js";
import { expectFieldsOf } from "../../../tooling/test/stored-results.js";
import { EPSILON, catalpa, expectRefusal, folder, resultOf, save } from "./helpers.js";
import { generate, textOf } from "./trace-model.js";

const urlOf = (name) => pathToFileURL(join(folder, name)).href;
const HOSTILE = `</script><img src=x onerror="document.title='owned'"><!--&amp;`;
const LOGGED_STRATEGY = `import { writeFileSync } from "node:fs";
export default { name: "logged", release: (queue) => (writeFileSync("released", ""), queue.release(Infinity)) };`;
let printed, results;

beforeAll(() => {
  printed = catalpa(`experiment ${sized("programs overhead ", "")}--quick --out all/of/it`);
  results = JSON.parse(readFileSync(join(folder, "all/of/it/results.json"), "utf8"));
}, 600_000);

it("prints every table, with the paper's figures and none that is no number", () => {
  expect([printed.status, printed.stderr]).toEqual([0, ""]);
  for (const { title } of results.experiments) expect(printed.stdout).toContain(`\n${title}\n`);
  expect(printed.stdout).toMatch(/other hardware[^]*paper +68 +1,248,474,177/);
  expect(printed.stdout).not.toMatch(/NaN|undefined|Infinity/);
});

it("writes each run as versioned JSON", () => {
  expect(results).toMatchObject({ format: "catalpa-experiment", version: 1, quick: true, rounds: 1 });
  const runOf = (wanted) => results.measurements.find(({ name }) => name === wanted).results[0];
  // A step is 5 bodies of 14 vectors each, and their list.
  expect(Math.floor(runOf("nbody census").census.objects / 20_000)).toBe(5 * 15 + 1);
  expect(runOf("nbody").allocatedBytes).toBe(runOf("nbody census").allocatedBytes);
  expectFieldsOf("experiment.json", results);
});

it.runIf(sized(false, true))("a larger nursery makes fewer collections", () => {
  const collections = results.measurements
    .filter(({ name }) => name === "nursery sweep")
    .map(({ results }) => results[0].collections);
  expect(collections).toEqual([...new Set(collections)].sort((a, b) => b - a));
});

it("shows the JVM as missing where there is no java, and takes a strategy's module", () => {
  const module = save("logged.mjs", LOGGED_STRATEGY);
  const { experiments, strategies } = resultOf(`experiment 7 --quick --out none --rc ${module}`, { env: { PATH: "" } });
  expect([strategies.rc, existsSync(join(folder, "released"))]).toEqual(["logged", true]);
  expect(experiments.map(({ name }) => name)).toEqual(["peers"]);
  expect(experiments[0].notes).toContain("The JVM's collectors are missing: java is not on the PATH.");
  expect(experiments[0].tables[0].rows.at(-1).cells.slice(0, 3)).toEqual(["Parallel", "", "missing"]);
});

it("refuses an unknown experiment, and a folder that cannot be made, at once", () => {
  expectRefusal(catalpa("experiment time nope"), 2, /no experiment "nope". There are: programs/);
  expectRefusal(catalpa(`experiment --out ${save("file", "")}/x`), 2, /cannot be made/);
});

describeInBrowser("reports in Chromium", (open) => {
  it("the experiments' report draws every chart, and asks for nothing", async () => {
    const { page, errors, requests } = await open(urlOf("all/of/it/report.html"));
    expect(await page.locator("h2").allTextContents()).toEqual(results.experiments.map(({ title }) => title));
    const pixels = await colouredPixels(page);
    expect([pixels.length >= sized(12, 23), pixels.filter((count) => count < 10), errors, requests.length]).toEqual([
      true,
      [],
      [],
      1,
    ]);
    await page.setViewportSize({ width: 390, height: 800 });
    // The charts shrink a frame later. The page's policy forbids the eval that Playwright's own waiting uses.
    await expect.poll(() => page.evaluate("document.documentElement.scrollWidth"), { timeout: 60_000 }).toBe(390);
  });

  it("names from a trace stay text", async () => {
    const trace = save("<b>.jsonl", textOf([["task", HOSTILE], ...generate("shared", 1).events]));
    resultOf(`replay ${trace} --nursery 64k --report replay.html`);
    const { page, errors } = await open(urlOf("replay.html"));
    expect([await page.title(), await page.locator("img, b").count(), errors]).toEqual([trace, 0, []]);
    expect(await page.locator("tbody th").allTextContents()).toContain(HOSTILE);
    expect((await colouredPixels(page)).map((count) => count > 10)).toEqual([true, true, true, true]);
  });

  it("a run without a pause says so", async () => {
    resultOf("run nbody --size 10 --report epsilon.html", EPSILON);
    const { page, errors } = await open(urlOf("epsilon.html"));
    expect([await page.getByText("no pause to draw").count(), errors]).toEqual([1, []]);
  });
});
