// A worker that checks each store that it is sent, again and again, and then releases it, or is told not to.

import { parentPort } from "node:worker_threads";
import { i32, list, openShared, record, text } from "@catalpa/gc";

const Row = record({ version: i32, note: text, parts: list(i32) });
const kept = [];

parentPort.on("message", ({ token, versions, passes, keep }) => {
  const rows = openShared(token, i32, Row);
  parentPort.postMessage("open");
  for (let pass = 0; pass < passes; pass++) {
    let count = 0;
    for (const [key, row] of rows) {
      const right = JSON.stringify({
        version: versions[key],
        note: `${key}:`.repeat(versions[key] % 90),
        parts: [key, versions[key]],
      });
      if (JSON.stringify(row) !== right || JSON.stringify(rows.get(key)) !== right)
        throw new Error(`Row ${key} is wrong.`);
      count++;
    }
    if (count !== versions.length) throw new Error("Rows are missing.");
  }
  if (keep) kept.push(rows);
  else rows.release();
  parentPort.postMessage("done");
});
