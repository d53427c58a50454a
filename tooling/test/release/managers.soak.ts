// Each of these builds the last commit from nothing.

import { it } from "vitest";
import { PNPM, emptyProject, expectWorkingInstall, gitUrl, npx } from "./project.js";

it.each([
  ["pnpm", [PNPM, "add", `--allow-build=catalpa@${gitUrl()}`]],
  ["Yarn 1", ["yarn@1", "add"]],
])("%s installs from the git URL", (_, command) => {
  const project = emptyProject();
  npx(project, ...command, gitUrl());
  expectWorkingInstall(project, "catalpa");
});
