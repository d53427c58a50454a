// Run after `changeset version`. The top package is what an install from git gives, so it takes the version of `@catalpa/gc`.

import { readFileSync, writeFileSync } from "node:fs";
import { publishedPackages } from "./workspace.js";

const version = publishedPackages().find(({ name }) => name === "@catalpa/gc")?.version;
writeFileSync(
  "package.json",
  `${JSON.stringify({ ...JSON.parse(readFileSync("package.json", "utf8")), version }, null, 2)}\n`,
);
