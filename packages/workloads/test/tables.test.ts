import { expect, it } from "vitest";
import { withUndoLog } from "../src/tables.js";

it("an undo log keeps one snapshot at a time, which a second release of an earlier one leaves alone", () => {
  const table = withUndoLog(new Map([[1, "a"]]));
  const first = table.snapshot();
  expect(() => table.snapshot()).toThrow(/one snapshot at a time/);
  first.release();
  const second = table.snapshot();
  first.release();
  table.set(1, "b");
  expect([second.get(1), table.get(1)]).toEqual(["a", "b"]);
});
