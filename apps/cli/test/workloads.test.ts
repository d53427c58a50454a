import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { drift, forest, messageWindow, rows, store, survival } from "@catalpa/workloads";
import { describe, expect, it } from "vitest";
import { sized } from "../../../tooling/test/sizes.js";
import { catalpa, expectRefusal, resultOf, save } from "./helpers.js";

const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const STRESS = "--stress 3 --roots precise";

it.each([
  ["store", store, 50],
  ["window", messageWindow, sized(2000, 201_000)],
  ["rows", rows, 3000],
  ["drift", drift, 2000],
])("%s gives the answer of its plain twin, and times its tasks", (name, workload, size) => {
  const { checksum, taskUs } = resultOf(`run ${name} --size ${size} --nursery 1m`);
  expect([checksum, taskUs.max >= taskUs.p50]).toEqual([workload.runPlain({ size }), true]);
});

it("forest gives the answer of its plain twin, and keeps all its trees", () => {
  const { checksum, maxLiveBytes } = resultOf("run forest --size 16 --nursery 64k --verify");
  expect([checksum, forest.runPlain({ size: 16 })]).toEqual([String(16 * 2047), checksum]);
  expect(maxLiveBytes / (16 * 2047 * 12)).toBeCloseTo(1, 0);
});

// It makes 30 million objects at any size.
it.runIf(sized(false, true))("survival gives the answer of its plain twin, and the survival that was asked for", () => {
  const { checksum, survivalRate } = resultOf("run survival --size 8");
  expect([checksum, survivalRate]).toEqual([survival.runPlain({ size: 8 }), expect.closeTo(0.08, 3)]);
});

it.each(["edit", "json"])("%s makes its own input, and gives one answer on any heap", (name) => {
  const { checksum } = resultOf(`run ${name} --size 300`);
  expect(resultOf(`run ${name} --size 300 --engine ts --verify --stress 97`).checksum).toBe(checksum);
});

describe("edit", () => {
  const history = (patches, endContent = undefined) =>
    JSON.stringify({ startContent: "a😀b", endContent, txns: patches.map((patch) => ({ patches: [patch] })) });

  it("counts in code points", () => {
    const characters = [..."a😀b"];
    const patches = Array.from({ length: 400 }, (_, i) => {
      const position = (i * 7919) % (characters.length + 1);
      const patch = [position, Math.min(i % 3, characters.length - position), ["🌳x", "é", "", "𝒜𝒜 long"][i % 4]];
      characters.splice(patch[0], patch[1], ...patch[2]);
      return patch;
    });
    const file = save("history.json", history(patches, characters.join("")));
    expect(resultOf(`run edit --input ${file} ${STRESS}`).checksum).toBe(sha256(characters.join("")));
  });

  it.each([
    [history([[4, 0, "x"]]), 2, /The position of txns\[0\].patches\[0\] must be from 0 to 3, but is 4/],
    [history([[2, 2, ""]]), 2, /The number deleted by txns\[0\].patches\[0\] must be from 0 to 1/],
    [history([[0, 0, 7]]), 2, /must be a string, but is 7/],
    ["[]", 2, /bad.json: An edit history must be an object/],
    [history([[0, 1, ""]], "other"), 1, /do not give the history's endContent/],
  ])("refuses %s", (contents, status, message) => {
    expectRefusal(catalpa(`run edit --input ${save("bad.json", contents)}`), status, message);
  });
});

describe("json", () => {
  const text = '{"z":1,"__proto__":{"2":[],"1":{}},"é🌳":[null,true,-0,1e21,"\\ud800"],\r\n"a":""}\r\n';
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");

  it.each([
    ["UTF-8", text],
    ["a byte-order mark", `\ufeff${text}`],
    ["UTF-16LE", utf16],
    ["UTF-16BE", Buffer.from(utf16).swap16()],
    ["UTF-16 without a mark", utf16.subarray(2)],
    ["gzip", gzipSync(utf16)],
  ])("reads %s", (_, contents) => {
    const { checksum } = resultOf(`run json --input - ${STRESS}`, { input: contents });
    expect(checksum).toBe(sha256(JSON.stringify(JSON.parse(text))));
  });

  it("reads 100,000 nestings", () => {
    const deep = `${'[{"a":'.repeat(50_000)}0${"}]".repeat(50_000)}`;
    expect(resultOf(`run json --input ${save("deep.json", deep)}`).checksum).toBe(sha256(deep));
  });

  it.each([
    ["", /bad.json: It is empty/],
    ['{\n"a": 1,\n}', /not valid JSON on line 3/],
    ["\u001b[2J", /not valid JSON/],
    [Buffer.from('"caf\xe9"', "latin1"), /not valid UTF-8/],
    [gzipSync(text).subarray(0, 40), /gzip data is damaged or cut off/],
  ])("refuses bad input %#", (contents, message) => {
    expectRefusal(catalpa(`run json --input ${save("bad.json", contents)}`), 2, message);
  });

  it("names a file that is not there, and a workload that takes none", () => {
    expectRefusal(catalpa("run json --input nowhere.json"), 2, /nowhere.json: There is no such file/);
    expectRefusal(catalpa("run store --input a.json"), 2, /--input is not for store/);
  });
});
