import binaryen from "binaryen";
import { emit } from "./emit.js";
import { parse } from "./parse.js";

/** Binaryen only assembles and optimizes here. The roots are the compiler's own work. */
export function compile(source: string): Uint8Array {
  const module = binaryen.parseText(emit(parse(source)));
  try {
    module.setFeatures(binaryen.Features.MutableGlobals);
    module.optimize();
    return module.emitBinary();
  } finally {
    module.dispose();
  }
}
