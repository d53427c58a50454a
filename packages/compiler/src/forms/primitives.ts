// The operations that are not written in TypeScript. The library declares those that it uses, and calls them as functions. It must pass
// what they take, since nothing is checked.

import { Limit } from "../layout.js";
import { BOOLEAN, INT, NEVER, NUMBER, STRING, type Type, between, typeOfConstant } from "./types.js";

/** How a value is held. `none` is for a type with one value, and `tagged` is a reference or a small integer. */
export type Representation = "none" | "bool" | "int" | "float" | "tagged";

export interface Primitive {
  readonly takes: readonly Representation[];
  readonly gives: Type;
  /** Its WebAssembly instruction. Without one, `6-emit/primitives.ts` writes its code, or calls the function of `runtime/` with its name. */
  readonly instruction?: string;
  /** Whether it must run even if its result is not used. */
  readonly hasEffect?: boolean;
}

const NOTHING = typeOfConstant(undefined);
const LENGTH: Type = between(0, Limit.Length);

const MATH = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp expm1 log log2 log10 log1p cbrt fround";

export const PRIMITIVES: Readonly<Record<string, Primitive>> = {
  ...Object.fromEntries(MATH.split(" ").map((name) => [name, { takes: ["float"], gives: NUMBER }])),
  ...Object.fromEntries(
    ["abs", "ceil", "floor", "trunc", "sqrt"].map((name) => [
      name,
      { takes: ["float"], gives: NUMBER, instruction: `f64.${name}` },
    ]),
  ),
  min: { takes: ["float", "float"], gives: NUMBER, instruction: "f64.min" },
  max: { takes: ["float", "float"], gives: NUMBER, instruction: "f64.max" },
  imul: { takes: ["int", "int"], gives: INT, instruction: "i32.mul" },
  clz32: { takes: ["int"], gives: between(0, 32), instruction: "i32.clz" },
  atan2: { takes: ["float", "float"], gives: NUMBER },
  power: { takes: ["float", "float"], gives: NUMBER },
  remainder: { takes: ["float", "float"], gives: NUMBER },
  random: { takes: [], gives: NUMBER, hasEffect: true },
  nextSerial: { takes: [], gives: NUMBER, hasEffect: true },
  /** Adds one to the depth of a recursion that has become a loop, and ends the program if that is too deep. */
  deeper: { takes: ["int"], gives: INT, hasEffect: true },
  highWordOf: { takes: ["float"], gives: INT },
  lowWordOf: { takes: ["float"], gives: INT },
  /** The float so many places further from zero. */
  stepFloat: { takes: ["float", "int"], gives: NUMBER },

  unitAt: { takes: ["tagged", "int"], gives: between(0, 0xffff) },
  textOfUnit: { takes: ["int"], gives: STRING },
  textOfWhole: { takes: ["float"], gives: STRING },
  joinTexts: { takes: ["tagged", "tagged"], gives: STRING },
  sliceText: { takes: ["tagged", "int", "int"], gives: STRING },
  compareTexts: { takes: ["tagged", "tagged"], gives: INT },
  findText: { takes: ["tagged", "tagged", "int"], gives: between(-1, Limit.Length) },
  hashOf: { takes: ["tagged"], gives: INT },
  /** The keys that an array has beside its indices, such as -1. */
  oddKeyCount: { takes: ["tagged"], gives: LENGTH },
  oddKeyAt: { takes: ["tagged", "int"], gives: { ...NUMBER, bits: NUMBER.bits | NOTHING.bits } },

  writeText: { takes: ["int", "tagged"], gives: NOTHING, hasEffect: true },
  exit: { takes: ["int"], gives: NEVER, hasEffect: true },
  /** Reads the arguments, and gives the number of their bytes. A zero ends each. */
  readArguments: { takes: [], gives: LENGTH, hasEffect: true },
  argumentByte: { takes: ["int"], gives: between(0, 0xff), hasEffect: true },
  now: { takes: ["int"], gives: NUMBER, hasEffect: true },
  placeOfThrow: { takes: [], gives: STRING, hasEffect: true },
  hasPlaceOfThrow: { takes: [], gives: BOOLEAN, hasEffect: true },
  take: { takes: [], gives: NUMBER, hasEffect: true },
  takeText: { takes: ["int"], gives: STRING, hasEffect: true },
  give: { takes: ["float"], gives: NOTHING, hasEffect: true },
  giveText: { takes: ["tagged"], gives: NOTHING, hasEffect: true },
};

/** Of the operations on arrays and objects of any shape, those that give a part of their first argument. */
export const READING_PARTS: ReadonlySet<string> = new Set(["element", "elementAt", "rawAt", "valueAt"]);
/** Those that give their first argument some parts of their second. */
export const COPYING_PARTS: ReadonlySet<string> = new Set(["appendRun", "appendFilledRun", "withOddKeysOf"]);
/** Those that may change their first argument in place, and give the array that is to be used from then on. */
export const WRITING_ARRAYS: ReadonlySet<string> = new Set([
  "setElement",
  "append",
  "truncate",
  "dropFirst",
  ...COPYING_PARTS,
]);

export function hasEffect(name: string): boolean {
  return WRITING_ARRAYS.has(name) || (Object.hasOwn(PRIMITIVES, name) && PRIMITIVES[name].hasEffect === true);
}
