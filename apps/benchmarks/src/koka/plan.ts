// The five problems of Koka's benchmark set, as guests and on the runtimes that a compiler writer could choose instead.

import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type Contender, METRICS } from "@catalpa/cli/harness";
import { printLine } from "@catalpa/commands/internal";
import { type Comparison, GUESTS } from "../comparisons.js";

export const RUN: string = fileURLToPath(new URL("koka/run.js", import.meta.url));
const WASM_GC = "wasm-gc.wasm";
const FIRST_NODE_WITH_WASM_GC = 22;
/** By problem, its size and that of a quick run. */
export const SIZES: Readonly<Record<string, readonly number[]>> = {
  rbtree: [4_200_000, 1000],
  "rbtree-ck": [4_200_000, 1000],
  deriv: [10, 4],
  nqueens: [13, 6],
  cfold: [20, 8],
};

function compile(source: string, command: string, ...flags: string[]): boolean {
  copyFileSync(fileURLToPath(new URL(`../koka/${source}`, import.meta.url)), source);
  return spawnSync(command, [...flags, source]).status === 0;
}

/** The peers that this machine has, compiled into the working folder. */
function preparePeers(): Set<string> {
  const hasWasmGc = parseInt(process.versions.node) >= FIRST_NODE_WITH_WASM_GC;
  if (hasWasmGc) execFileSync(process.execPath, [RUN, "compile", WASM_GC, ...Object.keys(SIZES)]);
  const needs = [
    ["WasmGC", `Node ${FIRST_NODE_WITH_WASM_GC} or later`, hasWasmGc],
    ["JVM", "javac 17 or later", compile("Koka.java", "javac")],
    ["OCaml", "ocamlopt", compile("koka.ml", "ocamlopt", "-O3", "-w", "-a", "-o", "koka")],
  ] as const;
  for (const [name, need, isThere] of needs) if (!isThere) printLine(`${name} is skipped: it takes ${need}.`);
  return new Set(["V8", ...needs.flatMap(([name, , isThere]) => (isThere ? [name] : []))]);
}

export function koka(quick: boolean): Comparison[] {
  let present: Set<string> | undefined;
  return Object.entries(SIZES).map(([problem, sizes]) => {
    const words = [problem, String(sizes[Number(quick)])];
    const peers: Contender[] = [
      { name: "V8", command: [RUN, "objects", ...words] },
      { name: "WasmGC", command: [RUN, WASM_GC, ...words] },
      { name: "JVM", executable: "java", command: ["-Xss1g", "-XX:+UseParallelGC", "-cp", ".", "Koka", ...words] },
      {
        name: "OCaml",
        executable: "sh",
        command: ["-c", 'ulimit -s "$(ulimit -H -s)"; exec ./koka "$@"', "-", ...words],
      },
    ];
    return {
      name: "koka",
      title: `${problem} at size ${words[1]}`,
      catalpa: { name: "Catalpa", command: [RUN, `${GUESTS}${problem}.wasm`, ...words] },
      get peers(): Contender[] {
        return peers.filter(({ name }) => (present ??= preparePeers()).has(name));
      },
      metrics: [METRICS.wallMs, METRICS.pauseP999, METRICS.pauseMax, METRICS.peakRssBytes],
      rounds: 3,
    };
  });
}
