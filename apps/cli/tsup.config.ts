import { bundle } from "../../tooling/bundle.js";

export default bundle([], {
  programs: ["src/main.ts", "src/child.ts"],
  platform: "node",
  loader: { ".java": "text" },
});
