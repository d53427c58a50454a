import { bundle } from "../../tooling/bundle.js";

export default bundle([], {
  programs: ["src/main.ts", "src/child.ts", "src/typescript/job.ts"],
  platform: "node",
  loader: { ".java": "text" },
});
