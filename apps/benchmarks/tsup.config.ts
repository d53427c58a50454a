import { bundle } from "../../tooling/bundle.js";

export default bundle(["src/main.ts", "src/plain.ts"], { platform: "node", dts: false });
