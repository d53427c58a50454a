import { readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { kindOf } from "@catalpa/pages/internal";
import { show } from "../contract/show.js";

/** `resolve` would take out each `..`, which after a link leads somewhere else. Windows takes them out itself. */
function within(folder: string, path: string): string {
  return process.platform === "win32"
    ? resolve(folder, path)
    : isAbsolute(path)
      ? path
      : `${folder === sep ? "" : folder}${sep}${path}`;
}

/** An absolute path that means the same, whatever the working folder becomes. */
export function pathOf(path: string | URL): string {
  if (kindOf(path) === "URL") return fileURLToPath(String(path));
  if (typeof path === "string" && path !== "") return within(isAbsolute(path) ? sep : process.cwd(), path);
  throw new TypeError(`A file's path must be a string or a file URL, but is ${show(path)}.`);
}

/** The one name of the file that writing to a path would make or change. It is found at once, so that saves keep the order of their calls. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT" || path.endsWith(sep)) throw error;
  }
  const folder = realpathSync.native(dirname(path));
  const own = join(folder, basename(path));
  let target: string;
  try {
    target = readlinkSync(own);
  } catch {
    return own;
  }
  return realPathOf(within(folder, target));
}
