import { expect, it } from "vitest";
import { catalpa, expectRefusal, save } from "./helpers.js";

it.each([
  ["run nbody --rc ./none.mjs", /--rc cannot be "\.\/none\.mjs": there is no such file/],
  [`run nbody --roots ${save("plain.mjs", "export default {};")}`, /default export must be .* a scan method/],
  [`conform --rc ${save("broken.mjs", "throw new Error('\\x1b[2Jbroken');")}`, /loading it has failed\. .*broken/],
  ["compare nbody --rc eager,lazy", /--rc must be "budgeted"/],
  ["experiment --quick --roots none", /--roots must be "conservative"/],
])("refuses %s", (line, message) => expectRefusal(catalpa(line), 2, message));

it("conform names what does not hold, and a command that shows it", () => {
  const module = save("no-roots.cjs", 'module.exports = { name: "none", scan() {} };');
  const { status, stdout, stderr } = catalpa(`conform --roots ${module}`);
  expect([status, stderr]).toEqual([1, "catalpa: This does not hold: verifier.\n"]);
  const [, command] = /catalpa (replay .*)/.exec(stdout);
  expectRefusal(catalpa(command), 1, /was not taken as a root/);
});

it("a wrong budget is the strategy's fault, and fails a comparison", () => {
  const module = save("nan.mjs", 'export default { name: "nan", release: (queue) => queue.release(NaN) };');
  const { status, stdout } = catalpa(`compare binary-trees --size 9 --nursery 64k --rounds 1 --rc eager,${module}`);
  expect([status, stdout]).toEqual([1, expect.stringContaining("nan failed: The RC strategy's budget must be")]);
});

it.each([
  ["slip.mjs", "export default", "cycle.missing.bytes"],
  ["slip.cjs", "module.exports =", "JSON.parse(cycle)"],
])("names the line of %s that has thrown", (name, exporting, slip) => {
  const module = save(name, `${exporting} {\n  name: "slip",\n  release: (_, cycle) => ${slip},\n};`);
  expectRefusal(
    catalpa(`run binary-trees --size 9 --nursery 64k --json --rc ${module}`),
    1,
    /slip\..js, line 3: (Cannot read|.*not valid JSON)/,
  );
});
