// Guests with the collector linked in, on V8 and on a host outside it, against the same guests hosted.

import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { type Contender, METRICS } from "@catalpa/cli/harness";
import { printLine } from "@catalpa/commands/internal";
import { type Comparison, GUESTS, type Peer } from "./comparisons.js";
import { RUN, SIZES } from "./koka/plan.js";

const CATALPA = fileURLToPath(new URL("../../cli/dist/main.js", import.meta.url));
const LINKED = "standalone.wasm";
const WASMER = process.env.WASMER || "wasmer";
/** It compiles the module anew in each run, and prints the result alone. */
const ON_WASMER = `printf '{"checksum":"%s"}' "$("$0" run --disable-cache --stack-size 1000000000 ./${LINKED} --invoke run "$1")"`;

function hasWasmer(): boolean {
  const isThere = spawnSync(WASMER, ["--version"]).status === 0;
  if (!isThere) printLine("Wasmer is skipped: there is none on the PATH or in WASMER.");
  return isThere;
}

export function standalone(quick: boolean): Comparison[] {
  let isWasmerThere: boolean | undefined;
  return Object.entries({ "binary-trees": [21, 8], ...SIZES }).map(([problem, sizes]) => {
    const [guest, size] = [`${GUESTS}${problem}.wasm`, String(sizes[Number(quick)])];
    const wasmer: Contender = { name: "on Wasmer", executable: "sh", command: ["-c", ON_WASMER, WASMER, size] };
    const hosted = {
      name: "hosted",
      command: [RUN, guest, problem, size],
      targets: { [METRICS.processMs.name]: 1.05 },
    };
    return {
      name: "standalone",
      title: `${problem} in C at size ${size}`,
      catalpa: { name: "linked, on V8", command: [RUN, LINKED, "run", size] },
      get peers(): Peer[] {
        isWasmerThere ??= hasWasmer();
        return isWasmerThere ? [hosted, wasmer] : [hosted];
      },
      metrics: [METRICS.processMs],
      rounds: 5,
      prepare: () => void execFileSync(process.execPath, [CATALPA, "link", guest, LINKED]),
    };
  });
}
