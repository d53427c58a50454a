// Plain objects whose keys are the user's text.

import { show } from "./show.js";

/** Sets an own property. Assignment would set the prototype for `__proto__`, and throws where prototypes are frozen. */
export function setOwn(object: Record<string, unknown>, key: string, value: unknown): void {
  if (!(key in Object.prototype)) object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/** For a name that every object inherits: whether this one has its own, or a getter of its class. */
export function hasBelowObject(object: object, name: string): boolean {
  if (Object.hasOwn(object, name)) return true;
  for (
    let above = Object.getPrototypeOf(object);
    above && Object.getPrototypeOf(above);
    above = Object.getPrototypeOf(above)
  ) {
    if (Object.getOwnPropertyDescriptor(above, name)?.get) return true;
  }
  return false;
}

/** A key as a step of a path. */
export function labelOf(key: string): string {
  return /^[A-Za-z_$][\w$]{0,59}$/.test(key) ? `.${key}` : `[${show(key)}]`;
}

export function labelsOf(keys: readonly unknown[]): string {
  return keys.map((key) => (typeof key === "string" ? labelOf(key) : `[${show(key)}]`)).join("");
}

/** Whether a value is an object, and not an array, a `Map`, a `Date`, a promise or the like. */
export function isOrdinaryObject(input: unknown): input is Record<string, unknown> {
  if (typeof input !== "object" || input === null) return false;
  return (
    Object.getPrototypeOf(input) === Object.prototype || Object.prototype.toString.call(input) === "[object Object]"
  );
}

/** The same for one of no class, from any realm. */
export function isPlainObject(input: unknown): input is Record<string, unknown> {
  if (typeof input !== "object" || input === null) return false;
  const prototype: unknown = Object.getPrototypeOf(input);
  if (prototype === Object.prototype) return true;
  return (prototype === null || Object.getPrototypeOf(prototype) === null) && isOrdinaryObject(input);
}

const ARRAY_ITERATOR = Array.prototype[Symbol.iterator];
const TYPED_ARRAY_ITERATOR = Uint8Array.prototype[Symbol.iterator];

/** Whether it is an array that gives by index what it gives by its iterator. */
export function isBuiltInArray(input: unknown): input is ArrayLike<unknown> {
  return Array.isArray(input) && input[Symbol.iterator] === ARRAY_ITERATOR;
}

/** The same for a typed array. */
export function isTypedArray(input: unknown): input is ArrayLike<number | bigint> {
  return ArrayBuffer.isView(input) && (input as Uint8Array)[Symbol.iterator] === TYPED_ARRAY_ITERATOR;
}
