/** Whether `new Function` failed because the host forbids it. Hosts and realms differ in what they throw for that. */
function isRefusalToEval(error: unknown): boolean {
  return !["SyntaxError", "RangeError"].includes((error as Error).name);
}

/** Runs generated source that sees the given constants by their names. Gives undefined where `eval` is forbidden. */
export function compile<T>(source: string, constants: Readonly<Record<string, unknown>>): T | undefined {
  let run: (...values: unknown[]) => T;
  try {
    run = new Function(...Object.keys(constants), `"use strict"; ${source}`) as typeof run;
  } catch (error) {
    if (isRefusalToEval(error)) return undefined;
    throw error;
  }
  return run(...Object.values(constants));
}
