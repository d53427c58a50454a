// JSON on the heap, against `JSON.parse`'s objects, and against libraries that edit those.

import { fileURLToPath } from "node:url";
import { formatBytes } from "@catalpa/bench/internal";
import { type Contender, METRICS } from "@catalpa/cli/harness";
import { type Comparison, field } from "./comparisons.js";

const DOCUMENTS = fileURLToPath(new URL("documents.js", import.meta.url));
const TIME = METRICS.wallMs;
const LIVE = field("live bytes", "liveBytes", formatBytes);

function contender(name: string, ...words: string[]): Contender {
  return { name, command: ["--expose-gc", DOCUMENTS, ...words] };
}

export function loadJson(document: string, liveShare: number): Comparison {
  return {
    name: "json",
    title: `the JSON document "${document}", from a parsed value into the heap`,
    catalpa: contender("Catalpa", "catalpa", document),
    peers: [
      { ...contender("JSON.parse", "v8", document), targets: { [TIME.name]: 2, [LIVE.name]: liveShare } },
      contender("Catalpa, from text", "text", document),
    ],
    metrics: [TIME, LIVE],
    rounds: 5,
  };
}

export function editJson(document: string, edits: number): Comparison {
  const editor = (name: string): Contender => contender(name, name.toLowerCase(), document, String(edits));
  return {
    name: "json-edits",
    title: `${edits} edits of the JSON document "${document}", each along a random path`,
    catalpa: editor("Catalpa"),
    peers: [editor("Immer"), editor("Mutative")],
    metrics: [TIME],
    rounds: 3,
  };
}
