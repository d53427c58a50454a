// Which file each store or cell was loaded from. A program loads a file before it can lock it, and the last writer may go on in between.

import type { BigIntStats } from "node:fs";
import { isPlainObject } from "../contract/plain.js";

interface Origin {
  readonly realPath: string;
  /** The file as it was before it was read. */
  readonly stats: BigIntStats;
}

const origins = new WeakMap<object, Origin>();

/** The stores and cells of what is saved or was loaded, which is one of them or an object of several. */
function ownersIn(source: unknown): object[] {
  return (isPlainObject(source) ? Object.values(source as object) : [source]).filter((one) => one !== undefined);
}

export function noteOrigin(loaded: unknown, origin: Origin): void {
  for (const owner of ownersIn(loaded)) origins.set(owner, origin);
}

/** How the file at a path was when the source was loaded from it, if it was. */
export function statsAtLoad(source: unknown, realPath: string): BigIntStats | undefined {
  return ownersIn(source)
    .map((owner) => origins.get(owner))
    .find((origin) => origin?.realPath === realPath)?.stats;
}
