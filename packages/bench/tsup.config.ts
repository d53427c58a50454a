import { bundle } from "../../tooling/bundle.js";

export default bundle([
  "src/index.ts",
  "src/node/index.ts",
  "src/internal.ts",
  "src/node/internal.ts",
  "src/timing.ts",
]);
