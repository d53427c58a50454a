import { show } from "@catalpa/pages/checks";
import { kindOf } from "@catalpa/pages/internal";
import { NEVER_COLLECT, Names, WASM_PAGE_BYTES } from "../abi.js";
import { Additions } from "./additions.js";
import { checkValid, readLinked } from "./checks.js";
import { type Code, type Instruction, readCode } from "./instructions.js";
import { type Import, Kind } from "./module.js";
import { Op } from "./opcodes.js";
import { type Rewriting, rewriteFunction } from "./spill.js";

const isDirect = ({ op }: Instruction): boolean => op === Op.Call || op === Op.ReturnCall;
const isIndirect = ({ op }: Instruction): boolean => op === Op.CallIndirect || op === Op.ReturnCallIndirect;

/** The numbers of the functions during which a collection can happen. That takes a call of an import. */
function findCollecting(imports: readonly Import[], codes: readonly Code[]): Set<number> {
  const callers = [...imports, ...codes].map((): number[] => []);
  const collecting = new Set<number>();
  imports.forEach(({ module, name }, i) => {
    if (module !== Names.collectorModule || !NEVER_COLLECT.includes(name)) collecting.add(i);
  });
  codes.forEach(({ instructions }, i) => {
    for (const call of instructions.filter(isDirect)) callers[call.index].push(imports.length + i);
    if (instructions.some(isIndirect)) collecting.add(imports.length + i);
  });
  // A set's iterator also visits what is added meanwhile.
  for (const callee of collecting) for (const caller of callers[callee]) collecting.add(caller);
  return collecting;
}

/**
 * Makes a module that was compiled with `catalpa.h` a guest: before each call that could collect, every value that could hold a
 * pointer and is still needed is written to the linear stack, where the collector finds it.
 */
export function prepareGuest(bytes: Uint8Array): Uint8Array {
  if (kindOf(bytes) !== "Uint8Array") throw new TypeError(`Expected a module's bytes, but got ${show(bytes)}.`);
  const { module, memory, stackPointer } = readLinked(bytes);
  const imports = module.imports.filter(({ kind }) => kind === Kind.Function);
  const codes = module.bodies.map((body, i) => readCode(module, body, module.functions[imports.length + i]));
  const collecting = findCollecting(imports, codes);
  const additions = new Additions(module, memory, stackPointer, codes);
  const around: Rewriting = {
    module,
    stackPointer,
    heapStart: additions.pages * WASM_PAGE_BYTES,
    collects: (call) => isIndirect(call) || collecting.has(call.index),
    replace: (instruction) => additions.replace(instruction),
  };
  additions.finish(codes.map((code, i) => rewriteFunction(code, around, collecting.has(imports.length + i))));
  const prepared = module.toBytes();
  checkValid(prepared, "The module is beyond this engine's limits once it is prepared");
  return prepared;
}
