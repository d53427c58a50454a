import binaryen from "binaryen";

const SLOT_ALIGNMENT = 4;

/**
 * Runs Binaryen's spilling on one function, and clears the new frame's slots on entry. A slot would otherwise keep what
 * an earlier call left there until its first spill, and in a recursion that is the data that has just died.
 */
export function spillFunction(module: binaryen.Module, func: binaryen.FunctionRef): void {
  const before = binaryen.getFunctionInfo(func).body;
  module.runPassesOnFunction(func, ["spill-pointers"]);
  const { body } = binaryen.getFunctionInfo(func);
  if (body === before) return;

  // The pass has wrapped the body in a block, whose first child lowers the stack pointer and names the frame.
  const text = binaryen.emitText(body);
  const frame = /local\.tee \$(\d+)/.exec(text)?.[1];
  const spills = text.matchAll(
    new RegExp(String.raw`\(i32\.store(?: \$\S+)?(?: offset=(\d+))?\s+\(local\.get \$${frame}\)`, "g"),
  );
  for (const offset of new Set(Array.from(spills, ([, digits = "0"]) => Number(digits)))) {
    const clear = module.i32.store(
      offset,
      SLOT_ALIGNMENT,
      module.local.get(Number(frame), binaryen.i32),
      module.i32.const(0),
    );
    (
      binaryen as unknown as { Block: { insertChildAt(block: number, index: number, child: number): void } }
    ).Block.insertChildAt(body, 1, clear);
  }
}
