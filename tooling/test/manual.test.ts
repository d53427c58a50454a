// The manual names every option, statistic, error and flag that the API reports list.

import { readFileSync, readdirSync } from "node:fs";
import { expect, it } from "vitest";

const read = (paths) => paths.map((path) => readFileSync(path, "utf8")).join("\n");
const within = (folder) => readdirSync(folder).map((name) => `${folder}/${name}`);
const pages = [...within("docs"), ...[...within("packages"), "apps/epsilon"].map((folder) => `${folder}/README.md`)];
const manual = read(pages.filter((path) => path.endsWith(".md")));
const reports = read(within("api"));

const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name);
const membersOf = (names) =>
  matches(reports, new RegExp(`^(?:export )?interface (?:${names})\\b.*\\{\\n([^]*?)^\\}`, "gm")).flatMap((body) =>
    matches(body, /^ {4}(?:readonly )?(\w+)/gm),
  );
const codes = matches(reports, /^(?:export )?type (?:FileProblem|CollectionCause) = (.*)/gm).join();

it.each([
  ["options", membersOf("\\w+Options"), 30],
  [
    "statistics",
    membersOf("HeapStats|HeapSettings|CollectionEvent|PauseEvent|Pause|PageMap|Checkpoint|FileSummary"),
    40,
  ],
  ["results", membersOf("Result|Timing|ReplayResult|HeapTotals|TraceSummary|Tally"), 20],
  ["errors", matches(reports, /^export class (\w+Error)/gm), 15],
  ["codes", [...matches(codes, /"([\w-]+)"/g), ...matches(/ADVICE: \{([^}]*)/.exec(reports)[1], /([\w-]+)"?:/g)], 20],
  ["flags", matches(reports, /^ {2}(?:-\w, )?(--[\w-]+)/gm), 20],
])("has all %s", (_, names, least) => {
  const code = matches(manual, /`+([^`]+)`+/g).join(" ");
  expect(names.length).toBeGreaterThanOrEqual(least);
  expect([...new Set(names)].filter((name) => !new RegExp(`(?<![\\w-])${name}(?![\\w-])`).test(code))).toEqual([]);
});
