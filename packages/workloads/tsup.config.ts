import { bundle } from "../../tooling/bundle.js";

export default bundle(["src/index.ts", "src/tables.ts"]);
