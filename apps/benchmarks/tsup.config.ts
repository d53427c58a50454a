import { bundle } from "../../tooling/bundle.js";

export default bundle([], {
  programs: [
    "src/main.ts",
    "src/contender.ts",
    "src/readers.ts",
    "src/documents.ts",
    "src/saves.ts",
    "src/koka/run.ts",
  ],
  platform: "node",
});
