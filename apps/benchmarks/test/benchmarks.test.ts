import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { compare } from "../src/compare.js";

const printing = (name, result) => ({ name, command: ["-p", `JSON.stringify(${JSON.stringify(result)})`] });
const metrics = [{ name: "wall", read: (sample) => sample.wallMs, format: String }];
const catalpa = printing("ours", { checksum: "1", wallMs: 3 });

it("holds each ratio against its target", () => {
  const peer = (wall) => ({ ...printing("peer", { checksum: "1", wallMs: 10 }), targets: { wall } });
  expect(compare({ catalpa, peers: [peer(0.3), peer(0.2)], metrics }, 1)).toMatch(/3 +10 +0.30 .*0.3 met.*0.2 MISSED/);
});

it("refuses to compare programs that disagree", () => {
  const peers = [{ ...printing("peer", { checksum: "2", wallMs: 10 }), targets: {} }];
  expect(() => compare({ catalpa, peers, metrics }, 1)).toThrow(/checksums differ/);
});

it("runs every comparison", () => {
  const main = fileURLToPath(new URL("../dist/main.js", import.meta.url));
  const output = execFileSync(process.execPath, [main, "--quick", "--rounds", "1"], { encoding: "utf8" });
  expect(output).toMatch(/binary-trees at depth 14.*\n.*V8 objects[^]*Immutable.js.*Map[^]*a tenth[^]*1000 handles/);
});
