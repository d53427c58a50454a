// Properties by keys that are computed, and what all objects and functions inherit.

import { Dictionary, entryOf, entryOrInherited } from "./dictionary.js";
import { ErrorClass, failWithTypeError, stop } from "./errors.js";
import {
  type Any,
  callOn,
  callWith,
  giveAway,
  hasHiddenField,
  hasMemberNamed,
  isBuiltIn,
  isClass,
  isDictionary,
  isHole,
  isPrimitive,
  isRecord,
  isWhole,
  asIndex,
  keyAt,
  keyCount,
  memberNamed,
  oddKeyAt,
  oddKeyCount,
  rawAt,
  staticsOf,
  valueAt,
  withRoom,
} from "./intrinsics.js";

function indexOfField(record: Any, key: string): number {
  const count = keyCount(record);
  for (let i = 0; i < count; i++) if (keyAt(record, i) === key) return i;
  return -1;
}

export function hasOwn(value: Any, key: string): boolean {
  if (isDictionary(value)) return Dictionary.find(value, key) >= 0;
  if (isRecord(value)) return indexOfField(value, key) >= 0 || hasHiddenField(value, key);
  if (typeof value === "function") return key === "name" || key === "length" || hasHiddenField(value, key);
  if (!Array.isArray(value) && typeof value !== "string") return false;
  const index = +key;
  if (index >= 0 && index < value.length && isWhole(index) && `${index}` === key)
    return typeof value === "string" || !isHole(rawAt(value, asIndex(index)));
  for (let i = 0; typeof value !== "string" && i < oddKeyCount(value); i++)
    if (`${oddKeyAt(value, i)}` === key) return true;
  return key === "length";
}

/** For a key that no prototype has. */
export function ownPropertyOf(value: Any, key: string): Any {
  if (isDictionary(value)) return entryOf(value, key);
  if (isRecord(value)) {
    const index = indexOfField(value, key);
    return index < 0 ? undefined : valueAt(value, index);
  }
  if (!Array.isArray(value) && typeof value !== "string") return undefined;
  return key === "length"
    ? value.length
    : key === "undefined"
      ? value[undefined as Any]
      : `${+key}` === key
        ? value[+key]
        : undefined;
}

export function propertyOf(value: Any, key: string): Any {
  if (isDictionary(value)) return entryOrInherited(value, key);
  const own = ownPropertyOf(value, key);
  return own !== undefined || (isRecord(value) && indexOfField(value, key) >= 0) ? own : memberNamed(value, key);
}

export function hasProperty(object: Any, key: string): boolean {
  return hasOwn(object, key) || hasMemberNamed(object, key);
}

/**
 * @param names With a space before and after each.
 * @shared
 */
export function isAmong(names: string, key: string): boolean {
  return key.length > 1 && names.includes(` ${key} `) && !key.includes(" ");
}

/**
 * What a computed key finds on a built-in prototype, as `counts[word]` does when the word is "constructor". One stub stands for all
 * built-in methods, so that they need not all be compiled.
 * @shared
 */
export function inheritedFrom(names: string, key: string): Any {
  if (!isAmong(names, key)) return undefined;
  const name = key === "constructor" ? "Object" : key;
  return /** @inherited */ () => stop(`Calling the built-in ${name} by a computed key is not supported.`);
}

function checkObject(value: Any): void {
  if (value === undefined || value === null) failWithTypeError("Cannot convert undefined or null to object");
}

/** @clone */
function mapEntries(value: Any, convert: (key: string, value: Any) => Any): Any[] {
  checkObject(value);
  const results = withRoom(0);
  if (isDictionary(value)) {
    for (const key of Dictionary.keysOf(value)) results.push(convert(key, entryOf(value, key)));
  } else if (isRecord(value)) {
    for (let i = 0; i < keyCount(value); i++) results.push(convert(keyAt(value, i), valueAt(value, i)));
  } else if (isClass(value)) {
    const statics = staticsOf(value);
    for (let i = 0; i < keyCount(statics); i++) results.push(convert(keyAt(statics, i), valueAt(statics, i)));
  } else if (typeof value === "string") {
    for (let i = 0; i < value.length; i++) results.push(convert(`${i}`, value.charAt(i)));
  } else if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) {
      const item = rawAt(value, i);
      if (!isHole(item)) results.push(convert(`${i}`, item));
    }
    for (let i = 0; i < oddKeyCount(value); i++)
      results.push(convert(`${oddKeyAt(value, i)}`, value[oddKeyAt(value, i) as number]));
  }
  return results;
}

/** @clone */
export function entriesOf(value: Any): [string, Any][] {
  return mapEntries(value, (key, item) => [key, item]);
}

/** @clone */
export function keysToVisit(value: Any): string[] {
  return value === undefined || value === null ? [] : mapEntries(value, (key) => key);
}

export class ObjectClass {
  /** @clone */
  static keys(value: Any): string[] {
    return mapEntries(value, (key) => key);
  }

  /** @clone */
  static values(value: Any): Any[] {
    return mapEntries(value, (_, item) => item);
  }

  /** @clone */
  static entries(value: Any): Any[] {
    return entriesOf(value);
  }

  /** @clone */
  static fromEntries(entries: Any): Any {
    let dictionary = new Dictionary();
    for (const entry of entries)
      dictionary = isPrimitive(entry)
        ? failWithTypeError("An entry is not an object")
        : Dictionary.put(dictionary, `${entry[0]}`, entry[1]);
    return dictionary;
  }

  /** @clone */
  static freeze(value: Any): Any {
    return giveAway(value);
  }

  static hasOwn(value: Any, key: Any): boolean {
    checkObject(value);
    return hasOwn(value, `${key}`);
  }

  static is(a: Any, b: Any): boolean {
    if (typeof a !== "number" || typeof b !== "number") return a === b;
    return a === b ? 1 / a === 1 / b : a !== a && b !== b;
  }

  hasOwnProperty(this: Any, key: Any): boolean {
    return ObjectClass.hasOwn(this, key);
  }

  valueOf(this: Any): Any {
    checkObject(this);
    return this;
  }

  toString(this: Any): string {
    if (this === undefined || this === null) return this === null ? "[object Null]" : "[object Undefined]";
    if (typeof this !== "object")
      return `[object ${typeof this === "number" ? "Number" : typeof this === "string" ? "String" : typeof this === "boolean" ? "Boolean" : "Function"}]`;
    return Array.isArray(this) ? "[object Array]" : this instanceof ErrorClass ? "[object Error]" : "[object Object]";
  }
}

export class FunctionClass {
  /** @clone */
  call(this: Any, self: Any, ...args: Any[]): Any {
    return callWith(this, self, args);
  }

  /** @clone */
  apply(this: Any, self: Any, args: Any): Any {
    return args === undefined || args === null ? callOn(this, self) : callWith(this, self, Array.from(args));
  }

  /** @clone */
  bind(this: Any, self: Any, ...first: Any[]): Any {
    return (...others: Any[]) => callWith(this, self, [...first, ...others]);
  }

  toString(this: Any): string {
    if (!isBuiltIn(this)) return stop("The text of a function is not supported. Call it, or use its name.");
    return this.name === "__proto__" ? "[object Object]" : `function ${this.name}() { [native code] }`;
  }
}
