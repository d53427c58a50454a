// The passes, in their order.

import type ts from "typescript";
import { readLibrary, readProgram } from "./1-read/index.js";
import type { Exported } from "./2-lower/entries.js";
import { lower } from "./2-lower/index.js";
import { specialize } from "./3-specialize/index.js";
import { checkOwnership } from "./4-ownership/index.js";
import { optimize } from "./5-optimize/index.js";
import { emit } from "./6-emit/index.js";
import { LimitError } from "./6-emit/layouts.js";
import type { Module } from "./forms/steps.js";
import { CompileError, Refusals, pathToShow } from "./refusals.js";

export interface Analyzed {
  readonly module: Module;
  /** Set for a library. */
  readonly exports: readonly Exported[] | undefined;
}

/**
 * Passes 1 to 4. Throws a `CompileError` with all that they refuse.
 * @param mayBeLibrary Whether an entry that exports values is compiled as a library.
 */
export function analyze(entry: string, mayBeLibrary: boolean): Analyzed {
  const [modules, library, arrayWrites] = [readProgram(entry), readLibrary(), new Set<ts.Node>()];
  for (;;) {
    const refusals = new Refusals();
    const { program, writeNodes, exports } = lower(modules, library, arrayWrites, refusals, mayBeLibrary);
    const { module, mistakenWrites } = specialize(program, refusals);
    const known = arrayWrites.size;
    for (const write of mistakenWrites) arrayWrites.add(writeNodes.get(write) as ts.Node);
    if (arrayWrites.size > known) continue;
    checkOwnership(module, refusals);
    refusals.throwIfAny();
    return { module, exports };
  }
}

export function compileToGuest(
  entry: string,
  mayBeLibrary: boolean,
): { guest: Uint8Array; exports: Analyzed["exports"] } {
  try {
    const { module, exports } = analyze(entry, mayBeLibrary);
    optimize(module);
    return { guest: emit(module), exports };
  } catch (error) {
    const isTooDeep = error instanceof RangeError && error.message.includes("call stack");
    if (!isTooDeep && !(error instanceof LimitError)) throw error;
    const message = isTooDeep
      ? "Something here is nested too deeply to be compiled. Split it into several statements."
      : error.message;
    throw new CompileError([{ file: pathToShow(entry), line: 1, column: 1, message }]);
  }
}
