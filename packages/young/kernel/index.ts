export { measure } from "./bounded-mark";
export { drainInPlace } from "./in-place";
export { drain } from "./trace";
export { takeBatch } from "./work-lists";
