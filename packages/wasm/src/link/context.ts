import type { Module } from "../binary/module.js";
import type { Core } from "./core.js";
import type { Functions } from "./functions.js";
import type { MemoryPlan } from "./memory-plan.js";

/** What the code that the linker adds needs to know of the module that is being linked. */
export interface LinkContext {
  readonly module: Module;
  readonly plan: MemoryPlan;
  readonly functions: Functions;
  readonly core: Core;
  readonly stackPointer: number;
  /** The number of `fd_write`, if failures are to be written to standard error. */
  readonly fdWrite: number | undefined;
  /** The new number of one of the guest's functions. */
  renumber(index: number): number;
}
