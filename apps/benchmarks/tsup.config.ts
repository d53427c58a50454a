import { bundle } from "../../tooling/bundle.js";

export default bundle(["src/main.ts", "src/contender.ts"], { platform: "node", dts: false });
