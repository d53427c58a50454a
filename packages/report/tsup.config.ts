import { writeFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { bundle } from "../../tooling/bundle.js";

// The page's script, Chart.js and its licence notice included, becomes a string that each report carries.
const [script] = buildSync({ entryPoints: ["src/page/main.ts"], bundle: true, minify: true, write: false }).outputFiles;
writeFileSync("src/page.generated.ts", `export const PAGE_SCRIPT: string = ${JSON.stringify(script.text)};\n`);

export default bundle(["src/index.ts"]);
