import { show } from "@catalpa/pages/checks";
import { kindOf } from "@catalpa/pages/internal";
import { GuestError } from "./abi.js";

const EMPTY_MODULE: Uint8Array<ArrayBuffer> = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);

/** A module's bytes, which the caller may go on to change. */
export function copyOf(module: unknown): Uint8Array<ArrayBuffer> {
  if (!["Uint8Array", "ArrayBuffer"].includes(kindOf(module)))
    throw new TypeError(`Expected a module's bytes, but got ${show(module)}.`);
  return new Uint8Array(ArrayBuffer.isView(module) ? (module as Uint8Array) : (module as ArrayBuffer).slice(0));
}

export async function compile(bytes: Uint8Array<ArrayBuffer>): Promise<WebAssembly.Module> {
  try {
    return await WebAssembly.compile(bytes);
  } catch (error) {
    await WebAssembly.compile(EMPTY_MODULE).catch(() => {
      throw new GuestError("This host forbids compiling WebAssembly. Give a WebAssembly.Module in place of the bytes.");
    });
    throw new GuestError(`It is no WebAssembly module that can run here: ${(error as Error).message}.`);
  }
}
