import { readdirSync } from "node:fs";
import { bundle } from "../../tooling/bundle.js";

export default bundle(["src/index.ts", "src/node/index.ts", "src/collector/index.ts"], {
  programs: readdirSync("src/chunks").map((name) => `src/chunks/${name}`),
});
