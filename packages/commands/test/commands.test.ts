import { expect, it } from "vitest";
import { parseBytes } from "../src/flags.js";
import { formatTable } from "../src/internal.js";

it("reads sizes as people write them", () => {
  const sizes = ["8MiB", "8mb", "8 MB", "8388608", "8192k", "0.0078125G"];
  expect(sizes.map(parseBytes)).toEqual(sizes.map(() => 2 ** 23));
});

it("keeps a table's text from steering the terminal", () => {
  expect(formatTable([["\u001b[2J\n\u202e", "1"]])).toBe("  \\u{1b}[2J\\u{a}\\u{202e}   1");
});
