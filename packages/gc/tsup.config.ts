import { bundle } from "../../tooling/bundle.js";

export default bundle(["src/index.ts", "src/node/index.ts", "src/conform/index.ts", "src/hosting/index.ts"]);
