// Writing functions by hand.

import { type Bytes, join, vector } from "./bytes.js";
import { EMPTY_BLOCK, Op, type Type, indexed } from "./opcodes.js";

/** Instructions and their bytes, in lists as deep as is convenient. */
export type Listing = number | Uint8Array | readonly Listing[];

export function assemble(listing: Listing): Uint8Array {
  const parts: Bytes[] = [];
  const add = (one: Listing): void => {
    if (Array.isArray(one)) one.forEach(add);
    else parts.push(typeof one === "number" ? [one] : (one as Uint8Array));
  };
  add(listing);
  return join(parts);
}

/** A function's body. Its locals are numbered after its parameters. */
export function bodyOf(locals: readonly Type[], ...listing: Listing[]): Uint8Array {
  return assemble([vector(locals.map((type) => [1, type])), listing, Op.End]);
}

export function call(index: number): number[] {
  return indexed(Op.Call, index);
}

export function getLocal(index: number): number[] {
  return indexed(Op.LocalGet, index);
}

export function setLocal(index: number): number[] {
  return indexed(Op.LocalSet, index);
}

export function getGlobal(index: number): number[] {
  return indexed(Op.GlobalGet, index);
}

export function setGlobal(index: number): number[] {
  return indexed(Op.GlobalSet, index);
}

/** Runs the listing if the top of the operand stack is not 0. */
export function when(...listing: Listing[]): Listing {
  return [Op.If, EMPTY_BLOCK, listing, Op.End];
}
