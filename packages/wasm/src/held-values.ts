// What is on its way between a guest and its host lies in no frame of the guest's. The shadow stack holds it meanwhile.

import type { GuestHeap } from "@catalpa/gc/internal";
import type { WasmFunction } from "./signatures.js";

const bits = new DataView(new ArrayBuffer(8));

/** JavaScript cannot tell which type of WebAssembly a number had. So this holds whatever any of them could point to. */
export function holdValue(host: GuestHeap, value: unknown): void {
  if (Array.isArray(value)) return value.forEach((one) => holdValue(host, one));
  if (typeof value === "bigint") {
    bits.setBigInt64(0, value);
  } else if (typeof value === "number") {
    host.holdWord(value | 0);
    bits.setFloat32(0, value);
    host.holdWord(bits.getInt32(0));
    bits.setFloat64(0, value);
  } else {
    return;
  }
  host.holdWord(bits.getInt32(0));
  host.holdWord(bits.getInt32(4));
}

/** An import that keeps its arguments alive and in place, even if it allocates or calls the guest again. */
export function holdingArguments(host: GuestHeap, call: WasmFunction): WasmFunction {
  const { stack } = host.heap;
  return (...values) => {
    const { depth } = stack;
    try {
      for (let i = 0; i < values.length; i++) holdValue(host, values[i]);
      return call(...values);
    } finally {
      if (stack.depth > depth) stack.unwind(depth);
    }
  };
}
