// Pass 6: adds the program to the runtime's module, with Binaryen, and makes a guest of the result.

import { prepare } from "@catalpa/wasm/internal";
import binaryen from "binaryen";
import { findThrowing } from "../5-optimize/throwing.js";
import { type Module, type Routine, forEachStep, reachableFrom } from "../forms/steps.js";
import { Address } from "../layout.js";
import { RUNTIME, RUNTIME_DATA } from "../runtime.generated.js";
import { Data, type Segment } from "./data.js";
import { Layouts } from "./layouts.js";
import { emitRoutine } from "./routines.js";
import { STACK_POINTER, type Target, nameOf } from "./writer.js";

/** What Binaryen calls the memory that the runtime imports. */
const MEMORY = "mimport$0";
/** By this export `catalpa exec` tells a compiled program from any other guest. */
const MARK = "compiled_typescript";
const WASM_PAGE_BYTES = 65_536;
/** The engine optimizes too, so these only make its work and the search for roots smaller. */
const PASSES = [
  "remove-unused-module-elements",
  "dce",
  "remove-unused-names",
  "remove-unused-brs",
  "simplify-locals-nonesting",
  "coalesce-locals",
  "reorder-locals",
  "vacuum",
];

/** The library's routines pass an exception on in any case, so that the user's call can say where it was thrown. */
function findPassingOn(routines: readonly Routine[]): Set<Routine> {
  const tried: Routine[] = [];
  for (const { steps } of routines)
    forEachStep(steps, (step) => step.op === "call" && step.blocks && tried.push(step.target));
  const underTry = new Set(reachableFrom(tried));
  return new Set(
    [...findThrowing(routines)].filter((routine) => underTry.has(routine) || routine.fn.place.source.isLibrary),
  );
}

/** Takes the runtime's exports away, and returns them. */
function takeExports(module: binaryen.Module): Target["runtime"] {
  const exports = Array.from({ length: module.getNumExports() }, (_, i) =>
    binaryen.getExportInfo(module.getExportByIndex(i)),
  );
  for (const { name } of exports) module.removeExport(name);
  return new Map(
    exports.map(({ name, value }) => [
      name,
      { name: value, result: binaryen.getFunctionInfo(module.getFunction(value)).results },
    ]),
  );
}

function setMemory(module: binaryen.Module, own: readonly Segment[], end: number): void {
  const segments = [
    ...RUNTIME_DATA.map(({ address, bytes }) => ({ address, bytes: Buffer.from(bytes, "base64") })),
    ...own,
  ];
  const placed = segments.map(({ address, bytes }, i) => ({
    name: `d${i}`,
    offset: module.i32.const(address),
    data: bytes,
  }));
  module.setMemory(Math.ceil(end / WASM_PAGE_BYTES), -1, null, placed, false, false, MEMORY);
  module.addMemoryImport(MEMORY, "env", "memory");
}

export function emit({ entries, uncaught }: Module): Uint8Array {
  const module = binaryen.readBinary(Buffer.from(RUNTIME, "base64"));
  try {
    const { BulkMemory, BulkMemoryOpt, MutableGlobals, NontrappingFPToInt, SignExt } = binaryen.Features;
    module.setFeatures(BulkMemory | BulkMemoryOpt | MutableGlobals | NontrappingFPToInt | SignExt);
    const routines = reachableFrom([...entries.values(), uncaught]);
    const target: Target = {
      module,
      layouts: new Layouts(),
      data: new Data(),
      runtime: takeExports(module),
      passingOn: findPassingOn(routines),
      uncaught,
    };
    module.addGlobal(STACK_POINTER, binaryen.i32, true, module.i32.const(Address.StackTop));
    module.addGlobalExport(STACK_POINTER, STACK_POINTER);
    for (const routine of routines) emitRoutine(target, routine);
    for (const [name, routine] of entries) module.addFunctionExport(nameOf(routine), name);
    module.addFunction("describe", binaryen.none, binaryen.i32, [], module.i32.const(Address.Descriptor));
    for (const name of ["catalpa_guest", "catalpa_unprepared", MARK]) module.addFunctionExport("describe", name);
    setMemory(module, target.data.finish(target.layouts), target.data.end);
    // A profile then names the program's functions.
    binaryen.setDebugInfo(true);
    module.runPasses(PASSES);
    return prepare(module.emitBinary(), true);
  } finally {
    module.dispose();
  }
}
