// The registry accepts provenance only from the repository that a package names. In the release workflow, this names the one that runs it.

import { readFileSync, writeFileSync } from "node:fs";
import { publishedPackages } from "./workspace.js";

const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: name } = process.env;
if (!server || !name)
  throw new Error("GITHUB_SERVER_URL and GITHUB_REPOSITORY must be set, as they are in a workflow.");

for (const { folder } of publishedPackages()) {
  const path = `${folder}/package.json`;
  const repository = { type: "git", url: `git+${server}/${name}.git`, directory: folder };
  writeFileSync(path, `${JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), repository }, null, 2)}\n`);
}
