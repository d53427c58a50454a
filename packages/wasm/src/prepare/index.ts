import { show } from "@catalpa/pages/checks";
import { kindOf } from "@catalpa/pages/internal";
import { prepare } from "./module.js";

/**
 * Makes a module that was compiled with `catalpa.h` a guest: before each call that could collect, every value that could hold a
 * pointer and is still needed is written to the linear stack, where the collector finds it.
 */
export function prepareGuest(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  if (kindOf(bytes) !== "Uint8Array") throw new TypeError(`Expected a module's bytes, but got ${show(bytes)}.`);
  return prepare(bytes, false);
}
