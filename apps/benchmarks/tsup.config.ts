import { bundle } from "../../tooling/bundle.js";

export default bundle([], {
  programs: [
    "src/main.ts",
    "src/child.ts",
    "src/readers.ts",
    "src/documents.ts",
    "src/saves.ts",
    "src/table-work.ts",
    "src/koka/run.ts",
  ],
  platform: "node",
  // The harness is no part of the CLI's API, so it is bundled from its source, through the `paths` of `tsconfig.base.json`.
  noExternal: [/^@catalpa\/cli\/harness/],
  loader: { ".java": "text" },
});
