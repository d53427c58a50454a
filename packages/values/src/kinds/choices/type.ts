import { LayoutError } from "@catalpa/alloc";
import { composeAll } from "../../contract/declaration.js";
import type { Type } from "../../contract/type.js";
import { ChoiceCodec } from "./codec.js";

export interface EitherType<Choices extends readonly Type[]> extends Type {
  readonly "~plain": Choices[number]["~plain"];
  readonly "~input": Choices[number]["~input"];
  readonly "~view": Choices[number]["~view"];
}

/**
 * A value of one of several types, with no tag. The outside of an input decides which: its kind, a number's range, a tuple's
 * length, the names of a record's fields. One that fits two is refused.
 */
export function either<Choices extends readonly Type[]>(...choices: Choices): EitherType<Choices> {
  if (choices.length === 0) throw new LayoutError("either takes at least one type.");
  return composeAll("either", choices, (runtime, codecs) => new ChoiceCodec(runtime, codecs));
}
