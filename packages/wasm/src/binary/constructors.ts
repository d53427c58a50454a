// A WASI command runs its constructors in `_start`. A host that calls another export first has to run them itself.

import { Names } from "../abi.js";
import { readCode } from "./instructions.js";
import { Kind, Module, NamesOf, Section, exportOf } from "./module.js";
import { Op } from "./opcodes.js";

const CONSTRUCTORS = "__wasm_call_ctors";

/** The number of the function that runs them, if the module is such a command and its other exports do not call that. */
export function findConstructors(module: Module): number | undefined {
  const start = module.exportedFunction(Names.start);
  if (start === undefined || module.exportedFunction(Names.initialize) !== undefined) return undefined;
  const first = module.firstOwn;
  const opsOf = (index: number): { op: Op; index: number }[] =>
    index < first ? [] : [...readCode(module, module.bodies[index - first], module.functions[index]).instructions];
  const names = module.names(NamesOf.Functions);
  // Without names, it is the first function, where the linker puts it, and does nothing but call.
  const onlyCalls = opsOf(first).every(({ op }) => op === Op.Call || op === Op.Drop || op === Op.End);
  const unnamed = names.size === 0 && onlyCalls ? first : undefined;
  const found = [...names].find(([, name]) => name === CONSTRUCTORS)?.[0] ?? unnamed;
  if (found === undefined || module.functions[found].parameters.length + module.functions[found].results.length > 0)
    return undefined;
  const callers = module.exports.filter(
    ({ kind, index }) =>
      kind === Kind.Function && opsOf(index).some((one) => one.op === Op.Call && one.index === found),
  );
  return callers.length === 1 && callers[0].index === start ? found : undefined;
}

/** A valid module with its constructors exported as `_initialize`, for a host that will not call `_start`. */
export function withConstructors(bytes: Uint8Array): Uint8Array {
  const module = new Module(bytes);
  const found = findConstructors(module);
  if (found === undefined) return bytes;
  module.append(Section.Export, exportOf(Names.initialize, Kind.Function, found));
  return module.toBytes();
}
