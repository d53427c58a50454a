import { bundle } from "../../tooling/bundle.js";

export default bundle(["src/index.ts", "src/phases.ts", "src/node/index.ts"]);
