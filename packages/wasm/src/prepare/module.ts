import { WASM_PAGE_BYTES } from "../abi.js";
import { Additions } from "./additions.js";
import { Callers } from "./callers.js";
import { readUnprepared } from "./checks.js";
import { readCode } from "../binary/instructions.js";
import { Kind, checkValid } from "../binary/module.js";
import { type Rewriting, rewriteFunction } from "./spill.js";

/** @param hasPlainPointers Whether every pointer is an `i32` that points at or into its object. C's need not be. */
export function prepare(bytes: Uint8Array, hasPlainPointers: boolean): Uint8Array<ArrayBuffer> {
  const { module, memory, stackPointer } = readUnprepared(bytes);
  const imports = module.imports.filter(({ kind }) => kind === Kind.Function);
  const codes = module.bodies.map((body, i) => readCode(module, body, module.functions[imports.length + i]));
  const callers = new Callers(imports, codes, stackPointer);
  const additions = new Additions(module, memory, stackPointer, codes);
  /** By function, once it has been rewritten. */
  const usedParameters = new Map<number, readonly boolean[]>();
  const rewriting = (self: number): Rewriting => ({
    module,
    self,
    stackPointer,
    hasPlainPointers,
    heapStart: additions.pages * WASM_PAGE_BYTES,
    collects: (call) => callers.collects(call),
    callsHost: (call) => callers.callsHost(call),
    isRefill: (call) => callers.isRefill(call),
    usesParameter: (callee, parameter) => usedParameters.get(callee)?.[parameter] ?? true,
    blockTypeOf: ({ signature }) => additions.blockTypeOf(signature),
    replace: (instruction) => additions.replace(instruction),
  });
  const bodies = [...module.bodies];
  for (const number of new Set([...callers.collecting, ...module.functions.keys()])) {
    if (number < imports.length) continue;
    bodies[number - imports.length] = rewriteFunction(codes[number - imports.length], rewriting(number), {
      canCollect: callers.collecting.has(number),
      usesStack: callers.usingStack.has(number),
      needsAlignment: callers.needingAlignment.has(number),
      noteParameters: (areUsed) => usedParameters.set(number, areUsed),
    });
  }
  additions.finish(bodies);
  const prepared = module.toBytes();
  checkValid(prepared, "The module is beyond this engine's limits once it is prepared");
  return prepared;
}
