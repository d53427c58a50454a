import { bundle } from "../../tooling/bundle.js";

export default bundle(["src/index.ts", "src/checks.ts", "src/internal.ts"]);
