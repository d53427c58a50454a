import { type Backing, LinearMemory } from "./memory.js";
import { MiB, OptionError, showBytes } from "./options.js";

/** A heap with no stated size does not settle for less. */
const LEAST_HEAP_BYTES = 16 * MiB;

/** What the user has stated. The rest may be whatever works. */
export interface Stated {
  readonly backing?: Backing;
  readonly maxHeapBytes?: number;
  readonly baseAddress?: number;
}

/**
 * V8 counts all the addresses of an ordinary `WebAssembly.Memory` as allocated, and answers with a full collection of its
 * own heap. It does not count a shared one. So that is the first choice, unless the user is likely to import the memory
 * into a module, which would have to be compiled for it.
 */
function choicesFor({ backing, baseAddress }: Stated): (readonly [Backing, isShared: boolean])[] {
  if (backing !== undefined) return [[backing, backing === "shared"]];
  if (typeof WebAssembly === "undefined") return [["resizable", false]];
  return [...(baseAddress === undefined ? [["wasm", true] as const] : []), ["wasm", false], ["resizable", false]];
}

function checkHost(backing: Backing | undefined): void {
  if (backing !== undefined && backing !== "resizable" && typeof WebAssembly === "undefined") {
    throw new OptionError("backing", `cannot be "${backing}" here, where there is no WebAssembly. Use "resizable".`);
  }
  if (backing === "shared" && typeof SharedArrayBuffer === "undefined") {
    const problem =
      'cannot be "shared" here, where there is no SharedArrayBuffer. A page must be cross-origin isolated.';
    throw new OptionError("backing", problem);
  }
}

/**
 * Makes a memory for a heap of `wantedBytes`, and returns it with the size that the heap has got. Where the system refuses,
 * it halves a size that was not stated, and then tries the next backing, if none was.
 *
 * @param addressBytesFor The address space that a heap of some size takes.
 */
export function obtainMemory(
  stated: Stated,
  wantedBytes: number,
  addressBytesFor: (heapBytes: number) => number,
): [LinearMemory, heapBytes: number] {
  checkHost(stated.backing);
  const leastBytes = stated.maxHeapBytes ?? LEAST_HEAP_BYTES;
  let refusal: Error | undefined;
  for (const [backing, isShared] of choicesFor(stated)) {
    for (let heapBytes = wantedBytes; heapBytes >= leastBytes; heapBytes /= 2) {
      try {
        return [new LinearMemory(backing, addressBytesFor(heapBytes), isShared), heapBytes];
      } catch (error) {
        refusal ??= error as Error;
        // Only a RangeError is about the size.
        if ((error as Error).name !== "RangeError") break;
      }
    }
  }
  const problem = `needs ${showBytes(addressBytesFor(leastBytes))} of address space, which the system refused`;
  throw new OptionError("maxHeapBytes", `${problem}: ${refusal?.message}.`);
}
