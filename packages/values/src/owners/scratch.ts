import type { Codec, Part, Runtime } from "../contract/codec.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import { detach, unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";

/** An input is checked by packing it. Where its own heap is full, or another thread's, that is done on a scratch heap. */
export function detachByWayOf(scratch: Runtime, codec: Codec, input: unknown, name: string): Part {
  if (input instanceof Value && codecOf(input) === codec) return detach(codec, refOf(input));
  const twin = codec.twinOn(scratch);
  return detach(twin, pack(twin, input instanceof Value ? unpack(codecOf(input), refOf(input)) : input, name));
}
