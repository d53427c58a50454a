import { composeAll } from "../../contract/declaration.js";
import type { Type } from "../../contract/type.js";
import type { Value } from "../../contract/value.js";
import { TupleCodec } from "./codec.js";

type Forms<Elements extends readonly Type[], Which extends "~plain" | "~input" | "~view"> = {
  -readonly [I in keyof Elements]: Elements[I][Which];
};

export interface TupleType<Elements extends readonly Type[]> extends Type {
  readonly "~plain": Forms<Elements, "~plain">;
  readonly "~input": Readonly<Forms<Elements, "~input">>;
  readonly "~view": Value<Forms<Elements, "~plain">> & Readonly<Forms<Elements, "~view">>;
}

/** An array of a fixed length, with a type for each element. */
export function tuple<Elements extends readonly Type[]>(...elements: Elements): TupleType<Elements> {
  return composeAll("tuple", elements, (runtime, codecs) => new TupleCodec(runtime, codecs));
}
