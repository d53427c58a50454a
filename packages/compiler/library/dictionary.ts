// An object whose keys are known only at run time. The compiler turns each access to a public key into a call of a function here. The
// table's own fields are private, so they are accessed directly.

import { stop } from "./errors.js";
import { type Any, asIndex, elementAt, hashOf, isDictionary, isPrimitive, unitAt, withRoom } from "./intrinsics.js";
import { entriesOf, inheritedFrom } from "./objects.js";

/** So few keys are searched one by one. */
const MAX_WITHOUT_TABLE = 8;
const INHERITED =
  " constructor __defineGetter__ __defineSetter__ hasOwnProperty __lookupGetter__ __lookupSetter__ isPrototypeOf propertyIsEnumerable toString valueOf __proto__ toLocaleString ";

function isIndex(key: string): boolean {
  return key !== "" && unitAt(key, 0) <= 57 && `${+key >>> 0}` === key && key !== "4294967295";
}

export class Dictionary {
  /** In the order in which they came. One that has been deleted is undefined. */
  #keys: (string | undefined)[] = [];
  #values: Any[] = [];
  /** Open addressing. An entry is an index into the others plus one, or 0. It is at most half full, and its length is a power of two. */
  #table: number[] = [];

  /** @shared */
  static find(dictionary: Dictionary, key: string): number {
    const [keys, table] = [dictionary.#keys, dictionary.#table];
    if (table.length === 0) {
      for (let i = 0; i < keys.length; i++) if (elementAt(keys, i) === key) return i;
      return -1;
    }
    for (let slot = hashOf(key); ; slot = (slot + 1) | 0) {
      const index = asIndex(elementAt(table, slot & (table.length - 1))) - 1;
      if (index < 0 || elementAt(keys, index) === key) return index;
    }
  }

  static valueAt(dictionary: Dictionary, index: number): Any {
    return elementAt(dictionary.#values, index);
  }

  /** @shared */
  static put(dictionary: Dictionary, key: string, value: Any): Dictionary {
    const index = Dictionary.find(dictionary, key);
    if (index >= 0) {
      dictionary.#values[index] = value;
      return dictionary;
    }
    dictionary.#keys.push(key);
    dictionary.#values.push(value);
    const count = dictionary.#keys.length;
    if (count * 2 <= dictionary.#table.length) Dictionary.#enter(dictionary.#table, key, count);
    else if (count > MAX_WITHOUT_TABLE) return Dictionary.#rebuilt(dictionary);
    return dictionary;
  }

  static remove(dictionary: Dictionary, index: number): Dictionary {
    dictionary.#keys[index] = undefined;
    dictionary.#values[index] = undefined;
    return dictionary;
  }

  static copy(source: Dictionary): Dictionary {
    const copy = new Dictionary();
    copy.#keys = source.#keys.slice();
    copy.#values = source.#values.slice();
    copy.#table = source.#table.slice();
    return copy;
  }

  /**
   * The keys that are indices come first, in their order.
   * @shared
   */
  static keysOf(dictionary: Dictionary): string[] {
    const [indices, others] = [withRoom(0), withRoom(dictionary.#keys.length)];
    for (const key of dictionary.#keys) {
      if (key !== undefined && isIndex(key)) indices.push(+key);
      else if (key !== undefined) others.push(key);
    }
    return indices.length === 0 ? others : [...indices.toSorted((a, b) => a - b).map((index) => `${index}`), ...others];
  }

  /** An array of numbers is always written in place. */
  static #enter(table: number[], key: string, entry: number): void {
    let slot = hashOf(key);
    while (elementAt(table, slot & (table.length - 1)) !== 0) slot = (slot + 1) | 0;
    table[slot & (table.length - 1)] = entry;
  }

  static #rebuilt(old: Dictionary): Dictionary {
    const [dictionary, table] = [new Dictionary(), withRoom(0)];
    for (let i = 0; i < old.#keys.length; i++) {
      if (elementAt(old.#keys, i) === undefined) continue;
      dictionary.#keys.push(elementAt(old.#keys, i));
      dictionary.#values.push(elementAt(old.#values, i));
    }
    let size = 4 * MAX_WITHOUT_TABLE;
    while (size < 3 * dictionary.#keys.length) size *= 2;
    while (table.length < size) table.push(0);
    for (let i = 0; i < dictionary.#keys.length; i++)
      Dictionary.#enter(table, elementAt(dictionary.#keys, i) ?? "", i + 1);
    dictionary.#table = table;
    return dictionary;
  }
}

export function emptyDictionary(): Dictionary {
  return new Dictionary();
}

export function entryOf(dictionary: Dictionary, key: string): Any {
  const index = Dictionary.find(dictionary, key);
  return index < 0 ? undefined : Dictionary.valueAt(dictionary, index);
}

export function entryOrInherited(dictionary: Dictionary, key: string): Any {
  const index = Dictionary.find(dictionary, key);
  return index < 0 ? inheritedFrom(INHERITED, key) : Dictionary.valueAt(dictionary, index);
}

export function withEntry(dictionary: Dictionary, key: string, value: Any): Dictionary {
  return Dictionary.put(dictionary, key, value);
}

/** An assignment to `__proto__` is no entry. It does nothing if the value is a primitive other than null. */
export function withAssigned(dictionary: Dictionary, key: string, value: Any): Dictionary {
  if (key !== "__proto__" || Dictionary.find(dictionary, key) >= 0) return Dictionary.put(dictionary, key, value);
  return isPrimitive(value) && value !== null ? dictionary : stop("An object's prototype cannot be set. Use a class.");
}

export function withoutEntry(dictionary: Dictionary, key: string): Dictionary {
  const index = Dictionary.find(dictionary, key);
  return index < 0 ? dictionary : Dictionary.remove(dictionary, index);
}

export function withEntriesOf(dictionary: Dictionary, source: Any): Dictionary {
  if (source === undefined || source === null) return dictionary;
  return entriesOf(source).reduce((fuller, [key, value]) => Dictionary.put(fuller, key, value), dictionary);
}

export function withEntriesOfAll(dictionary: Dictionary, sources: readonly Any[]): Dictionary {
  return sources.reduce(withEntriesOf, dictionary);
}

export function dictionaryOf(source: Any): Dictionary {
  return isDictionary(source) ? Dictionary.copy(source) : withEntriesOf(new Dictionary(), source);
}
