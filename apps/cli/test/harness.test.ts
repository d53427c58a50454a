import { expect, it } from "vitest";
import { figure, formatRange, ratioOf } from "../src/harness/figures.js";
import { Lab } from "../src/harness/lab.js";
import { METRICS } from "../src/harness/metrics.js";
import { sideBySide } from "../src/harness/side-by-side.js";

const printing = (name, result) => ({ name, command: ["-p", `JSON.stringify(${JSON.stringify(result)})`] });
const ours = printing("ours", { checksum: "1", wallMs: 3 });
const measure = (...peers) => new Lab(false, 2).measure("test", [ours, ...peers]);

it("a ratio divides the medians, and its range is round by round", () => {
  const times = (...all) => figure({ samples: all }, (ms) => ms, String);
  const ratio = ratioOf(times(1, 2, 9), times(10, 4, 5));
  expect([ratio.middle, formatRange(ratio)]).toEqual([0.4, "0.10–1.80"]);
});

it("holds each ratio against its target, and leaves out what nobody measured", async () => {
  const [own, peer] = await measure(printing("peer", { checksum: "1", wallMs: 10 }));
  expect([own.samples.length, peer.samples.length]).toEqual([2, 2]);
  const peers = [0.3, 0.2].map((time) => ({ ...peer, targets: { time } }));
  expect(sideBySide([own, ...peers], [METRICS.wallMs, METRICS.taskMax]).tables[0].rows).toEqual([
    { cells: ["time", "3.00 ms", "10.0 ms", "0.30", "", "0.30: met", "10.0 ms", "0.30", "", "0.20: missed"] },
  ]);
});

it("refuses to compare programs that disagree", async () => {
  await expect(measure(printing("peer", { checksum: "2" }))).rejects.toThrow(
    "The checksums differ: 1 on ours, 2 on peer.",
  );
});

it("shows a peer that fails or is missing as such", async () => {
  const failing = { name: "full", command: ["-e", "console.error('catalpa: No room.'); process.exit(1)"] };
  const missing = { name: "absent", executable: "catalpa-no-such-program", command: [] };
  expect(sideBySide(await measure(failing, missing), [METRICS.wallMs])).toEqual({
    tables: [{ columns: ["", "ours"], rows: [{ cells: ["time", "3.00 ms"] }] }],
    notes: ["full failed: No room.", "absent failed: catalpa-no-such-program is not on the PATH."],
  });
});
