import binaryen from "binaryen";
import { GuestError, Names } from "./abi.js";
import { findCollecting } from "./module-text.js";
import { spillFunction } from "./spill.js";
import { splitWideLocals } from "./split-locals.js";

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

/** Every value gets a local, so that none is on the operand stack during a call, and then the locals are made few. */
const FLATTEN = ["flatten", "simplify-locals-nonesting", "coalesce-locals", "reorder-locals", "vacuum"];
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
    throw new GuestError(`The module has no global called ${Names.stackPointer}. Link it without stripping its names.`);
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
    module.runPasses(["flatten"]);
    const text = module.emitText();
    const isCollecting = findCollecting(text);
    const features = module.getFeatures();
    const split = binaryen.parseText(splitWideLocals(text, isCollecting));
    module.dispose();
    module = split;
    module.setFeatures(features);

    module.runPasses(FLATTEN);
    const imported = module.getNumFunctions() - isCollecting.length;
    isCollecting.forEach((is, index) => is && spillFunction(module, module.getFunctionByIndex(imported + index)));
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
