import { binaryTrees as trees, edit } from "@catalpa/workloads";
import {
  type Comparison,
  background,
  binaryTrees,
  cGuest,
  afterOtherWork,
  handles,
  messageWindow,
  readers,
  replay,
  storeMemory,
} from "./comparisons.js";
import { compiled } from "./compiled.js";
import { files, service } from "./files.js";
import { editJson, loadJson } from "./json.js";
import { koka } from "./koka/plan.js";
import { againstJvm, noWorse, pauseTargets, survival, taskTarget } from "./pacing.js";
import { standalone } from "./standalone.js";
import { drift, rows, scan, smallStore, snapshots, sortedStore, store } from "./stores.js";
import { tables, turns } from "./tables.js";

/** @param quick Small sizes, which show that the benchmarks run and say little about speed. */
export function comparisons(quick: boolean): Comparison[] {
  return quick
    ? [
        binaryTrees(12),
        cGuest(12),
        ...koka(true),
        ...standalone(true),
        ...compiled(true),
        againstJvm(10),
        pauseTargets("forest", 100),
        smallStore(10),
        rows(1000),
        ...files(1000),
        service(1000, 1000),
        drift(100),
        scan(1000),
        ...tables(1000),
        ...turns(1000),
        loadJson("small", 0.75),
        editJson("small", 10),
        messageWindow(1000),
        afterOtherWork("binary-trees", 8),
        storeMemory(20_000),
        handles(1000),
        background(12),
        readers(1000),
        replay(trees, 6),
      ]
    : [
        binaryTrees(18),
        cGuest(18),
        ...koka(false),
        ...standalone(false),
        ...compiled(false),
        againstJvm(21),
        pauseTargets("binary-trees", 21),
        pauseTargets("forest", 4000),
        pauseTargets("compiler", 5000),
        taskTarget("store", 2_000_000, 0.25),
        taskTarget("server", 90, 1),
        noWorse("nbody", 1_000_000),
        noWorse("raytracer", 1000),
        noWorse("db", 400_000),
        ...[0, 1, 5, 15, 30, 50, 70, 90, 100].map(survival),
        store(2_000_000),
        smallStore(20_000),
        sortedStore(2_000_000),
        ...files(2_000_000),
        service(1_000_000, 200_000),
        rows(1_000_000),
        snapshots(2_000_000),
        drift(200_000),
        scan(1_000_000),
        ...tables(1_000_000),
        ...turns(1_000_000),
        ...["caniuse", "mdn"].map((document) => loadJson(document, 0.6)),
        ...["rows", "geojson"].map((document) => loadJson(document, 0.75)),
        editJson("mdn", 20_000),
        messageWindow(1_000_000),
        afterOtherWork("binary-trees", 18),
        afterOtherWork("store", 3000),
        storeMemory(2_000_000),
        handles(1_000_000),
        background(21),
        readers(2_000_000),
        replay(trees, 13),
        replay(edit, 40_000),
      ];
}
