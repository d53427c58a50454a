import { show } from "@catalpa/pages/checks";
import { Names, refuse } from "../abi.js";
import { type Bytes, join, nameBytes, unsigned } from "../binary/bytes.js";
import { type Import, Kind, type Module } from "../binary/module.js";
import { type Signature, Type, showTypes } from "../binary/opcodes.js";
import { wrapImport } from "./boundary.js";
import type { LinkContext } from "./context.js";
import { inlineCoreImport } from "./core-imports.js";
import { Core } from "./core.js";
import { Functions } from "./functions.js";
import type { MemoryPlan } from "./memory-plan.js";

const WASI = "wasi_snapshot_preview1";
const FD_WRITE: Signature = { parameters: [Type.I32, Type.I32, Type.I32, Type.I32], results: [Type.I32] };

/** By its name in the module `catalpa`, the function of the core that an import becomes. */
const SERVICES: ReadonlyMap<string, string> = new Map([
  [Names.refill, "serveRefill"],
  ["array", "serveArray"],
  ["weak_new", "serveWeakNew"],
  ["weak_get", "serveWeakGet"],
  ["weak_release", "serveWeakRelease"],
  ["run_finalizers", "serveFinalizers"],
  ["collect", "serveCollect"],
]);

function showSignature({ parameters, results }: Signature): string {
  return `(${showTypes(parameters)}) → (${showTypes(results)})`;
}

/** What all parts of the linker share, and the new number of each of the guest's functions. */
export class Linking implements LinkContext {
  readonly module: Module;
  readonly plan: MemoryPlan;
  readonly functions: Functions;
  readonly core: Core;
  readonly stackPointer: number;
  readonly isCommand: boolean;
  readonly fdWrite: number | undefined;
  /** The encodings of the linked module's imports. */
  readonly imports: Bytes[];
  readonly #all: readonly Import[];
  readonly #kept: readonly Import[];

  constructor(module: Module, plan: MemoryPlan) {
    this.module = module;
    this.plan = plan;
    this.stackPointer = module.exportedGlobal(Names.stackPointer) as number;
    this.isCommand = module.exportedFunction(Names.start) !== undefined;
    this.#all = module.imports.filter(({ kind }) => kind === Kind.Function);
    this.#kept = this.#all.filter((one) => one.module !== Names.collectorModule);
    this.imports = this.#kept.map(({ bytes }) => bytes);
    this.fdWrite = this.isCommand ? this.#importFdWrite() : undefined;
    this.functions = new Functions(module, this.imports.length);
    this.core = new Core(this.functions, {
      constants: plan.constants,
      firstGlobal: module.globals.length,
      inline: (name) => inlineCoreImport(this, name),
    });
    this.#all.forEach((one, index) => one.module === Names.collectorModule && this.#checkService(one, index));
  }

  /** What the guest is to call for the function with this number. */
  renumber(index: number): number {
    const imported = this.#all[index];
    if (!imported) return index;
    if (imported.module === Names.collectorModule) return this.core.numberOf(SERVICES.get(imported.name) as string);
    const number = this.#kept.indexOf(imported);
    // It never returns, and leaves no call to go back to.
    const isExit = imported.module === WASI && imported.name === "proc_exit";
    return isExit ? number : wrapImport(this, number, this.module.functions[index]);
  }

  #importFdWrite(): number | undefined {
    const own = this.#all.find(
      ({ module, name }, index) =>
        module === WASI &&
        name === "fd_write" &&
        showSignature(this.module.functions[index]) === showSignature(FD_WRITE),
    );
    if (own) return this.#kept.indexOf(own);
    // It takes the number of an import from `catalpa`. A guest with none of those has no heap that could fail.
    if (this.#kept.length === this.#all.length) return undefined;
    const type = unsigned(this.module.typeOf(FD_WRITE));
    return this.imports.push(join([nameBytes(WASI), nameBytes("fd_write"), [Kind.Function], type])) - 1;
  }

  #checkService({ name }: Import, index: number): void {
    const service = SERVICES.get(name);
    const full = show(`${Names.collectorModule}.${name}`);
    if (!service)
      refuse(
        `The module imports ${full}, which the collector does not provide. It has: ${[...SERVICES.keys()].join(", ")}.`,
      );
    const [given, wanted] = [this.module.functions[index], this.core.signatureOf(service)].map(showSignature);
    if (given !== wanted) refuse(`The module imports ${full} as ${given}, and it is ${wanted}.`);
  }
}
