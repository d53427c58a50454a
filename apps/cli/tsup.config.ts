import { bundle } from "../../tooling/bundle.js";

export default bundle(["src/main.ts"], { platform: "node", dts: false });
