// The part of a compiled program that works on bytes. The build compiles it with AssemblyScript, and the emitter adds the program to it.

export {
  append,
  appendRun,
  dropFirst,
  floatInTree,
  newArray,
  oddElement,
  oddKeyAt,
  oddKeyCount,
  referenceInTree,
  setElement,
  truncate,
  withOddKeysOf,
} from "./arrays.js";
export { refill } from "./catalpa.js";
export * from "./numbers.js";
export { allocate, highWordOf, lowWordOf, tagFloat, untagFloat } from "./objects.js";
export {
  argumentByte,
  exit,
  failWith,
  give,
  giveText,
  hasPlaceOfThrow,
  notePlace,
  now,
  placeOfThrow,
  readArguments,
  take,
  takeText,
  writeText,
} from "./output.js";
export {
  areEqualTexts,
  areSame,
  compareTexts,
  findText,
  hashOf,
  joinTexts,
  sliceText,
  textOfUnit,
  textOfWhole,
  unitAt,
} from "./strings.js";
