import { bundle } from "../../tooling/bundle.js";

export default bundle(["src/main.ts", "src/child.ts"], { platform: "node", dts: false, loader: { ".java": "text" } });
