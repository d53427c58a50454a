import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as c from "@catalpa/gc";
import { save as saveValue } from "@catalpa/gc/node";
import { expect, it } from "vitest";
import { catalpa, expectRefusal, folder, resultOf, save } from "./helpers.js";

const fixture = (name) => readFileSync(`tooling/test/fixtures/saved-v1/${name}.catalpa`);

it("prints a file's types, size and checkpoints, and its entries", () => {
  const path = save("torn.catalpa", Buffer.concat([fixture("checkpoints"), Buffer.from("PUT")]));
  expect(catalpa(`inspect ${path}`).stdout).toMatch(
    /sortedStore\(text, record\(\{ id: i32, name: optional\(text\), tags: list\(text\) \}\)\)\n {2}200 entries[^]*whole save.*150\n.*\n.*200\n.*torn.*3 B/,
  );
  expect(resultOf(`inspect ${path}`)).toMatchObject({
    holds: "sortedStore",
    entries: 200,
    tornBytes: 3,
    types: { key: "text" },
  });
  const { stdout, stderr } = catalpa(`inspect ${path} --entries`);
  expect([stdout.split("\n").length, stderr]).toEqual([201, expect.stringContaining("torn")]);
  expect(JSON.parse(stdout.split("\n")[0])).toEqual({ key: "row 0", value: { id: 0, tags: ["a", "Ω"] } });
});

it("gives every type a form in JSON, and names those that refer to themselves", () => {
  const path = save("cell.catalpa", fixture("cell"));
  expect(catalpa(`inspect ${path}`).stdout).toMatch(/(T\d+) = union\(\{ leaf: .* list\(\1\) /);
  const { value } = JSON.parse(catalpa(`inspect ${path} --entries`).stdout);
  expect([
    value.bigints[1],
    value.f64.at(-1),
    value.bytes[1],
    value.custom,
    value.sortedMap[1],
    value.oneOf[4],
  ]).toEqual(["18446744073709551615", "NaN", "AID/", "urn:isbn:1", [1, [0]], "1"]);
});

it("lets no text of a file reach the terminal as a command, and refuses what is no whole file", async () => {
  const odd = "\x1b[2J\x9b\u202e";
  await saveValue(join(folder, "odd"), c.createHeap().cell(c.record({ [odd]: c.oneOf(odd) }), { [odd]: odd }));
  for (const flags of ["", " --json", " --entries"])
    expect(catalpa(`inspect odd${flags}`).stdout).toMatch(/^[\n -~]+$/);
  expectRefusal(catalpa(`inspect ${save("cut", fixture("store").subarray(0, 500))}`), 2, /cut: The file is cut short/);
  expectRefusal(catalpa("inspect none"), 2, /none: There is no such file/);
});

it("prints an entry of any depth", async () => {
  const Link = c.record({
    at: c.list(c.i64),
    get next() {
      return c.optional(Link);
    },
  });
  let link = { at: [] };
  for (let i = 0; i < 20_000; i++) link = { at: [1n, 2n], next: link };
  await saveValue(join(folder, "deep"), c.createHeap().cell(Link, link));
  const expected = `{"value":${'{"at":["1","2"],"next":'.repeat(20_000)}{"at":[]}${"}".repeat(20_001)}\n`;
  expect(catalpa("inspect deep --entries").stdout === expected).toBe(true);
});
