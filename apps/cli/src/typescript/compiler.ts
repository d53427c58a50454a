// The compiler is large, and only some commands need it. So it is an optional peer, and is loaded when one of those runs.

import { statSync } from "node:fs";
import { InputError } from "@catalpa/bench";
import { CommandError, Exit, asText, writeAll } from "@catalpa/commands/internal";
import type { CompileOptions, Compiled } from "@catalpa/compiler";
import { countOf } from "@catalpa/pages/internal";

const STDERR = 2;

export function isSource(path: string): boolean {
  return /\.[cm]?(tsx?|js)$/.test(path);
}

function explainMissing(error: NodeJS.ErrnoException): never {
  if (error.code !== "ERR_MODULE_NOT_FOUND" || !error.message.includes("'@catalpa/compiler")) throw error;
  throw new CommandError("This needs the compiler. Install it with: npm install @catalpa/compiler", Exit.Usage);
}

/** Prints each refusal on a line of its own, and then fails. */
export async function compileSource(path: string, options: CompileOptions): Promise<Compiled> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) throw new InputError(`There is no file ${path}.`);
  const { CompileError, compile } = await import("@catalpa/compiler").catch(explainMissing);
  try {
    return await compile(path, options);
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    const { refusals } = error;
    for (const { file, line, column, message } of refusals)
      writeAll(STDERR, `${asText(`${file}:${line}:${column}: ${message}`)}\n`);
    throw new CommandError(`${path} is refused, in ${countOf(refusals.length, "place")}.`, Exit.Usage);
  }
}
