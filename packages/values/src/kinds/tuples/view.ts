import { type Printer, printAs } from "../../contract/print.js";
import type { Tuple } from "../../contract/tuple.js";
import { PRINT, Value, type ViewClass, codecOf, refOf } from "../../contract/value.js";

const CHANGES_IN_PLACE = ["copyWithin", "fill", "pop", "push", "reverse", "shift", "sort", "splice", "unshift"];

/** A tuple in a scope is like a read-only array, whose methods ask only for a length and indices. */
export abstract class TupleView extends Value<unknown[]> {
  static {
    for (const name of [...Object.getOwnPropertyNames(Array.prototype), Symbol.iterator]) {
      const value = (Array.prototype as unknown as Record<PropertyKey, unknown>)[name];
      if (typeof value !== "function" || name === "constructor" || CHANGES_IN_PLACE.includes(name as string)) continue;
      Object.defineProperty(this.prototype, name, { value, writable: true, configurable: true });
    }
    Object.defineProperty(this.prototype, Symbol.isConcatSpreadable, { value: true });
  }

  abstract get length(): number;

  /** @internal */
  [PRINT](...printer: Printer): string {
    return printAs(Array.from(this as unknown as ArrayLike<unknown>), ...printer);
  }
}

/** A class with a getter for each element. */
export function tupleViewClass(tuple: Tuple): ViewClass {
  class TupleValue extends TupleView {
    get length(): number {
      return tuple.codecs.length;
    }
  }
  tuple.codecs.forEach((_, index) => {
    const get = function (this: Value): unknown {
      if (!(this instanceof TupleValue)) throw new TypeError(`Expected a tuple, but got a ${codecOf(this).name}.`);
      return tuple.view(refOf(this), index);
    };
    Object.defineProperty(TupleValue.prototype, index, { get, set: undefined, enumerable: true });
  });
  return TupleValue;
}
