// Writes versions 1, 2, 3 … of a store to a path until it is killed, and prints each that is on the disk.
// In version n, every tenth key has the value n.

import process from "node:process";
import { createHeap, i32, text } from "../../../gc/dist/index.js";
import { openCheckpoints, save } from "../../../gc/dist/node/index.js";

const [path, mode] = process.argv.slice(2);
const store = createHeap().store(i32, text);
let file;
for (let version = 1; ; version++) {
  for (let key = 0; key < 3000; key++) {
    if (version === 1 || key % 10 === 0) store.set(key, String(key % 10 === 0 ? version : 0).padEnd(200));
  }
  try {
    if (mode === "save") await save(path, store);
    else await (file?.checkpoint() ?? openCheckpoints(path, store).then((opened) => (file = opened)));
  } catch (error) {
    process.stdout.write(`${error.code}\n`);
    break;
  }
  process.stdout.write(`${version}\n`);
}
