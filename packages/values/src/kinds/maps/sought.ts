// A key that the user gives, in the form in which it is compared with those of a tree.

import { HeapExhaustedError } from "@catalpa/alloc";
import type { Codec, Part } from "../../contract/codec.js";
import { LifetimeError } from "../../contract/errors.js";
import { detach } from "../../walks/fold.js";
import { pack, probe } from "../../walks/pack.js";
import { flatEntriesOn } from "./flat-entries.js";

/**
 * Packs a key on a scratch heap, when even the full heap's reserve has no room for it. If that cannot be done, as for a key that
 * contains views, it throws `exhausted`.
 */
function copyElsewhere(codec: Codec, input: unknown, name: string, exhausted: HeapExhaustedError): Part {
  if (codec.hasUserCode) throw exhausted;
  try {
    const copy = codec.runtime.copyElsewhere(codec, input, name);
    if (copy === undefined) throw exhausted;
    return copy;
  } catch (error) {
    throw error instanceof LifetimeError || error instanceof HeapExhaustedError ? exhausted : error;
  }
}

/** It allocates only for a key that has parts and is not flat, and then pins what it has made. */
export function seek(codec: Codec, input: unknown, name: string): Part {
  if (codec.isLeaf) {
    const item = probe(codec, input, name);
    return typeof item === "string" ? item : codec.keep(item);
  }
  const { runtime, flat } = codec;
  const { writer } = runtime.once(flatEntriesOn);
  if (flat && !writer.isBusy) {
    writer.isBusy = true;
    try {
      writer.at = 0;
      const isFlat = flat.write(input, writer);
      writer.at = 0;
      if (isFlat) return flat.readPart(writer);
      input = writer.takeRest();
    } finally {
      writer.isBusy = false;
    }
  }
  if (runtime.reader) return runtime.reader.copy(codec, input, name);
  const { iteratorsRead } = runtime;
  try {
    return codec.keep(pack(codec, input, name));
  } catch (error) {
    if (error instanceof HeapExhaustedError && runtime.iteratorsRead === iteratorsRead)
      return copyElsewhere(codec, input, name, error);
    throw error;
  }
}

/** The same as a copy on V8's heap, which stays valid whatever becomes of the input. */
export function seekDetached(codec: Codec, input: unknown, name: string): Part {
  return codec.runtime.operate(() => detach(codec, seek(codec, input, name)));
}
