import { realpathSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { HeapFlags } from "@catalpa/commands";
import { type HeapOptions, OptionError } from "@catalpa/gc";
import { show } from "@catalpa/pages/checks";

export type StrategyFlags = Pick<HeapFlags, "rc" | "roots">;

const METHODS = { rc: "release", roots: "scan" } as const;
/** The default exports of the modules that have been loaded, by their paths as given. */
const loaded: Map<string, unknown> = new Map();

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() === true;
const isPath = (value: string): boolean => /[/\\]|\.[cm]?[jt]s$/.test(value);

async function load(flag: keyof StrategyFlags, path: string): Promise<void> {
  const refuse = (reason: string): never => {
    throw new OptionError(flag, `cannot be ${show(path)}: ${reason}`);
  };
  if (!isFile(path)) refuse("there is no such file.");
  const module = await import(pathToFileURL(path).href).catch((error: unknown) =>
    refuse(`loading it has failed. ${error instanceof Error ? error.message : String(error)}`),
  );
  // A CommonJS module that was compiled from an ES module has its default export one level down.
  const strategy = module.default?.__esModule ? module.default.default : module.default;
  if (typeof strategy?.name !== "string" || typeof strategy[METHODS[flag]] !== "function")
    refuse(`its default export must be an object with a name and a ${METHODS[flag]} method.`);
  loaded.set(path, strategy);
}

/** Loads the modules that the flags name. Call it before {@link strategiesOf}. */
export async function loadStrategies(flags: StrategyFlags): Promise<void> {
  for (const flag of ["rc", "roots"] as const) {
    const value = flags[flag];
    if (value !== undefined && isPath(value)) await load(flag, value);
  }
}

/** Throws the error again. If it has come out of a strategy's module, the message says from which line. */
export function rethrowWithPlace(error: unknown): never {
  if (!(error instanceof Error) || error instanceof OptionError) throw error;
  const frames = error.stack?.match(/^ +at .*/gm)?.join() ?? "";
  for (const path of [...loaded.keys()].filter(isFile)) {
    const file = realpathSync(path);
    const lineIn = (name: string): string | undefined => /^\d+/.exec(frames.split(`${name}:`)[1] ?? "")?.[0];
    const line = lineIn(pathToFileURL(file).href) ?? lineIn(file);
    if (line) throw new Error(`${path}, line ${line}: ${error.message}`, { cause: error });
  }
  throw error;
}

export function strategiesOf({ rc, roots }: StrategyFlags): Pick<HeapOptions, "rc" | "roots"> {
  const resolve = (value: string | undefined): unknown => (value === undefined ? value : (loaded.get(value) ?? value));
  return { rc: resolve(rc), roots: resolve(roots) } as HeapOptions;
}

/** Every pair from two lists with commas. A file's own name may have a comma. */
export function pairsOf({ rc, roots }: StrategyFlags): StrategyFlags[] {
  const split = (value: string | undefined): (string | undefined)[] =>
    value === undefined || isFile(value) ? [value] : [...new Set(value.split(",").map((one) => one.trim()))];
  return split(rc).flatMap((one) => split(roots).map((other) => ({ rc: one, roots: other })));
}
