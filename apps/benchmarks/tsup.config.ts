import { bundle } from "../../tooling/bundle.js";

export default bundle(["src/main.ts", "src/contender.ts", "src/readers.ts"], { platform: "node", dts: false });
