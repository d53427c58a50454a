import { expect, it } from "vitest";
import { parseBytes } from "../src/flags.js";
import { METRICS, checkAgreement, formatRatios, formatTable, runInTurn } from "../src/internal.js";

const printing = (name, result) => ({ name, command: ["-p", `JSON.stringify(${JSON.stringify(result)})`] });
const ours = printing("ours", { checksum: "1", wallMs: 3 });

it("reads sizes as people write them", () => {
  const sizes = ["8MiB", "8mb", "8 MB", "8388608", "8192k", "0.0078125G"];
  expect(sizes.map(parseBytes)).toEqual(sizes.map(() => 2 ** 23));
});

it("holds each ratio against its target, and leaves out what nobody measured", async () => {
  const [own, peer] = await runInTurn([ours, printing("peer", { checksum: "1", wallMs: 10 })], 2);
  expect([own.samples.length, peer.samples.length, checkAgreement([own, peer])]).toEqual([2, 2, "1"]);
  const peers = [0.3, 0.2].map((time) => ({ ...peer, targets: { time } }));
  const table = formatRatios([own, ...peers], [METRICS.wallMs, METRICS.taskMax]);
  expect(table).toMatch(/3.00 ms +10.0 ms +0.30 .*0.3 met.*0.2 MISSED$/);
});

it("refuses to compare programs that disagree", async () => {
  const outcomes = await runInTurn([ours, printing("peer", { checksum: "2" })], 1);
  expect(() => checkAgreement(outcomes)).toThrow("The checksums differ: 1 on ours, 2 on peer.");
});

it("shows a peer that fails or is missing as such", async () => {
  const failing = { name: "full", command: ["-e", "console.error('catalpa: No room.'); process.exit(1)"] };
  const missing = { name: "absent", executable: "catalpa-no-such-program", command: [] };
  expect(formatRatios(await runInTurn([ours, failing, missing], 2), [METRICS.wallMs])).toMatch(
    /3.00 ms\n {2}full failed: No room.\n {2}absent failed: catalpa-no-such-program is not on the PATH.$/,
  );
});

it("keeps a table's text from steering the terminal", () => {
  expect(formatTable([["\u001b[2J\n\u202e", "1"]])).toBe("  \\u{1b}[2J\\u{a}\\u{202e}   1");
});
