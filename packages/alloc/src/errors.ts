/** A type's layout was malformed or beyond a limit. The type was not defined. */
export class LayoutError extends RangeError {
  override readonly name: string = "LayoutError";
}

/** There is no room for an allocation even with all garbage released. The heap is valid: drop something and go on. */
export class HeapExhaustedError extends Error {
  override readonly name: string = "HeapExhaustedError";
}

/** A value was given as a reference or a handle, but is none, or is no longer one. The heap is unchanged. */
export class InvalidReferenceError extends Error {
  override readonly name: string = "InvalidReferenceError";
}

/** Shows an address in a message. */
export function showAddress(address: number): string {
  return `0x${(address >>> 0).toString(16).padStart(8, "0")}`;
}
