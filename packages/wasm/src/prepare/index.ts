import { memoryImportOf } from "@catalpa/alloc/internal";
import binaryen from "binaryen";
import { GuestError, Names, WASM_PAGE_BYTES } from "../abi.js";
import { keepBases } from "./bases.js";
import { findCollecting } from "./collecting.js";
import { splitWideLocals } from "./halves.js";
import { spillFunction } from "./spill.js";
import { isForm, parse, print } from "./text.js";

const { Features } = binaryen;
/** What Clang turns on by default. Vectors and exceptions would hold pointers where the spilling does not look. */
const FEATURES =
  Features.MutableGlobals |
  Features.SignExt |
  Features.NontrappingFPToInt |
  Features.BulkMemory |
  Features.BulkMemoryOpt |
  Features.Multivalue |
  Features.ReferenceTypes |
  Features.CallIndirectOverlong;
const UNSUPPORTED = {
  SIMD: Features.SIMD128,
  exceptions: Features.ExceptionHandling,
  "tail calls": Features.TailCall,
  threads: Features.Atomics,
};

/** Every value gets a local, so that none is on the operand stack during a call. */
const FLATTEN = ["flatten", "ssa-nomerge"];
/** These make the locals few, and leave the reads of the bases in. */
const MERGE_LOCALS = ["simplify-locals-nonesting", "coalesce-locals", "reorder-locals"];
/** These keep every store, and give no pointer a longer life. */
const TIDY = [
  "optimize-instructions",
  "simplify-locals",
  "coalesce-locals",
  "reorder-locals",
  "merge-blocks",
  "remove-unused-brs",
  "vacuum",
];

function read(bytes: Uint8Array): binaryen.Module {
  if (!WebAssembly.validate(bytes as Uint8Array<ArrayBuffer>))
    throw new GuestError("It is no WebAssembly module that can run here.");
  const exports = WebAssembly.Module.exports(new WebAssembly.Module(bytes as Uint8Array<ArrayBuffer>));
  if (!exports.some(({ name }) => name === Names.unprepared)) {
    throw new GuestError(
      `The module needs no preparing, or has had it: it does not export ${Names.unprepared}, as catalpa.h makes it do.`,
    );
  }
  return binaryen.readBinary(bytes);
}

function checkModule(module: binaryen.Module): void {
  const [feature] = Object.entries(UNSUPPORTED).find(([, bit]) => module.getFeatures() & bit) ?? [];
  if (feature)
    throw new GuestError(`The module is compiled with ${feature}, which can hide pointers. Compile it without.`);
  if (module.getGlobal(Names.stackPointer) === 0) {
    throw new GuestError(
      `The module has no global called ${Names.stackPointer}. Link it without stripping its names, and give Clang --no-wasm-opt: it runs any wasm-opt on the PATH, which strips them.`,
    );
  }
}

/**
 * Makes a module that was compiled with `catalpa.h` a guest: before each call that could collect, every local that could hold a pointer and
 * is still needed is written to the linear stack, where the collector finds it. It needs the `binaryen` package.
 */
export function prepareGuest(bytes: Uint8Array): Uint8Array {
  let module = read(bytes);
  const hadNames = binaryen.getDebugInfo();
  try {
    checkModule(module);
    module.setFeatures(module.getFeatures() | FEATURES);
    module.runPasses(FLATTEN);
    const tree = parse(module.emitText());
    const functions = tree.filter((part) => isForm(part, "func"));
    const collecting = findCollecting(functions);
    for (const func of collecting) {
      keepBases(func, (memoryImportOf(bytes)?.minimum ?? 0) * WASM_PAGE_BYTES);
      splitWideLocals(func);
    }
    const [rewritten, features] = [binaryen.parseText(print(tree)), module.getFeatures()];
    module.dispose();
    module = rewritten;
    module.setFeatures(features);

    module.runPasses(MERGE_LOCALS);
    const imported = module.getNumFunctions() - functions.length;
    functions.forEach(
      (func, i) => collecting.has(func) && spillFunction(module, module.getFunctionByIndex(imported + i)),
    );
    module.runPasses(TIDY);
    module.removeExport(Names.unprepared);
    if (module.getExport(Names.stackPointer) === 0) module.addGlobalExport(Names.stackPointer, Names.stackPointer);
    // The names make a trap's stack trace readable.
    binaryen.setDebugInfo(true);
    return module.emitBinary();
  } finally {
    binaryen.setDebugInfo(hadNames);
    module.dispose();
  }
}
