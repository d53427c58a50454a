// Makes the repository's top a package of its own, for `npm install` of its git URL. Each built package is copied to
// `dist/<name>`, and the imports between them become relative, so the code is that of the published packages.

import { cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, posix } from "node:path";
import { publishedPackages } from "./workspace.js";

const OUT = "dist";
const copies = new Map<string, string>();

rmSync(OUT, { recursive: true, force: true });
for (const { name, folder, exports } of publishedPackages()) {
  const copy = `${OUT}/${basename(folder)}`;
  cpSync(`${folder}/dist`, copy, { recursive: true });
  for (const [path, target] of Object.entries(exports)) {
    if (typeof target !== "string")
      copies.set(name + path.slice(1), posix.join(copy, posix.relative("dist", target.default)));
  }
}
cpSync("packages/wasm/include", `${OUT}/wasm/include`, { recursive: true });

for (const name of readdirSync(OUT, { recursive: true, encoding: "utf8" })) {
  if (!/\.(js|d\.ts)$/.test(name)) continue;
  const file = join(OUT, name);
  const relink = (whole: string, keyword: string, specifier: string): string => {
    const target = copies.get(specifier);
    return target ? `${keyword}"./${posix.relative(dirname(file).replaceAll("\\", "/"), target)}"` : whole;
  };
  writeFileSync(file, readFileSync(file, "utf8").replace(/(\bfrom |\bimport[ (])["'](@catalpa\/[\w/]+)["']/g, relink));
}
