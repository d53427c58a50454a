// Files, against serializing a `Map`, and a service that keeps one.

import { fileURLToPath } from "node:url";
import { formatBytes, formatMs } from "@catalpa/bench/internal";
import { type Contender, METRICS, type Metric } from "@catalpa/cli/harness";
import { type Comparison, field } from "./comparisons.js";

const SAVES = fileURLToPath(new URL("saves.js", import.meta.url));
const SERVICE = fileURLToPath(new URL("../../../examples/catalogue/dist/measure.js", import.meta.url));
const { wallMs: TIME, peakRssBytes: RSS, taskP99, taskP999, taskMax } = METRICS;

const SIZE = field("file", "fileBytes", formatBytes);

/** The second reads the files of the first. */
export function files(entries: number): Comparison[] {
  const compare = (action: string, metrics: Metric[]): Comparison => {
    const contender = (name: string, word: string): Contender => ({
      name,
      command: [SAVES, action, word, String(entries)],
    });
    const targets = { [TIME.name]: 1, [SIZE.name]: 1 };
    return {
      name: "files",
      title: `${action} of ${entries} rows`,
      catalpa: contender("Catalpa", "catalpa"),
      peers: [contender("node:v8", "v8"), contender("msgpackr", "msgpackr")].map((peer) => ({ ...peer, targets })),
      metrics: [TIME, ...metrics, RSS],
      rounds: 3,
    };
  };
  const ofSave = [
    SIZE,
    field("event loop's delay, p99", "delayMs", formatMs),
    field("its worst", "worstDelayMs", formatMs),
    field("a checkpoint of 1,000 changes, in saves", "checkpointShare", (share) => share.toFixed(4)),
  ];
  return [compare("save", ofSave), compare("load", [])];
}

export function service(products: number, requests: number): Comparison {
  const contender = (name: string): Contender => ({
    name,
    command: [SERVICE, name.toLowerCase(), String(products), String(requests)],
  });
  return {
    name: "service",
    title: `${requests} requests to a catalogue of ${products} products, each a task`,
    catalpa: contender("Catalpa"),
    peers: [contender("Map")],
    metrics: [taskP99, taskP999, taskMax, RSS],
    rounds: 3,
  };
}
