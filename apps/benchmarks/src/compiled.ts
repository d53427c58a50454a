// The TypeScript programs of `../programs`, compiled and on Node.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { METRICS } from "@catalpa/cli/harness";
import type { Comparison } from "./comparisons.js";
import { SIZES } from "./koka/plan.js";

const CLI = fileURLToPath(new URL("../../cli/dist/", import.meta.url));
const { processMs: TIME, peakRssBytes: RSS, pauseP99, pauseP999, pauseMax } = METRICS;
/** `cfold` recurses a million frames deep. */
const DEEP_NODE = 'ulimit -s "$(ulimit -H -s)"; exec "$0" --stack-size=900000 "$@"';

function program(name: string, words: readonly unknown[], targets: Record<string, number>): Comparison {
  const source = fileURLToPath(new URL(`../programs/${name}.ts`, import.meta.url));
  const job = (file: string, flags?: object): string[] => [
    "--no-warnings",
    `${CLI}typescript/job.js`,
    JSON.stringify({ file: `${process.cwd()}/${file}`, words: [source, ...words.map(String)], flags }),
  ];
  return {
    name: "compiled",
    title: `${name}.ts ${words.join(" ")}`,
    catalpa: { name: "compiled", command: job("program.wasm", {}) },
    peers: [{ name: "Node", executable: "sh", command: ["-c", DEEP_NODE, process.execPath, ...job("0.mjs")], targets }],
    metrics: [TIME, RSS, pauseP99, pauseP999, pauseMax],
    rounds: 3,
    async prepare() {
      execFileSync(process.execPath, [`${CLI}main.js`, "compile", source, "program.wasm"]);
      const { toJavaScript } = await import("@catalpa/compiler/internal");
      for (const [file, text] of toJavaScript(source)) writeFileSync(file, text);
    },
  };
}

export function compiled(quick: boolean): Comparison[] {
  if (quick) return [program("binary-trees", [8], {}), program("raytracer", [20], {})];
  return [
    program("binary-trees", [21], { [TIME.name]: 0.3, [RSS.name]: 0.25 }),
    ...Object.entries(SIZES).map(([problem, [size]]) => program("koka", [problem, size], {})),
    program("queues", [1_500_000], { [TIME.name]: 0.6 }),
    program("nbody", [3_000_000], { [TIME.name]: 1 }),
    program("raytracer", [2000], { [TIME.name]: 1 }),
  ];
}
