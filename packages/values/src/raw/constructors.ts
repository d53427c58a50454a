import { type Mutator, NULL, type ObjectType, type Ref, tryAllocate } from "@catalpa/alloc";
import { Cursor } from "@catalpa/alloc/layout";
import { type PlacedField, isReference } from "./fields.js";

export type Constructor = (...values: number[]) => Ref;

/**
 * A constructor whose source is written for its type, so that the fast path is a compare, a bump and a store for each
 * field, which V8 inlines at the call. Only numbers go into the source, and never a name.
 * Without the `| 0`, V8 converts each value to a float and back on its way into the array.
 */
function generatedConstructor(heap: Mutator, view: DataView, type: ObjectType, fields: PlacedField[]): Constructor {
  const parameters = fields.map((_, i) => `v${i}`);
  const references = parameters.filter((_, i) => isReference(fields[i]));
  const stores = fields.map(({ kind, word }, i) =>
    kind === "f32" || kind === "f64"
      ? `view.setFloat${kind === "f32" ? 32 : 64}((ref >>> 0) + ${word * 4}, v${i}, true);`
      : `words[at + ${word}] = v${i} | 0;`,
  );
  const source = `"use strict";
    function refill(${references}) {
      const stack = heap.stack, depth = stack.depth;
      try {
        ${references.map((name) => `stack.push(${name});`).join(" ")}
        heap.refill(type);
      } finally {
        stack.unwind(depth);
      }
      return words[${type.cursor + Cursor.Next}];
    }
    return function create(${parameters}) {
      let ref = words[${type.cursor + Cursor.Next}];
      if (((words[${type.cursor + Cursor.Limit}] - ref) | 0) < ${type.slotBytes}) ref = refill(${references});
      words[${type.cursor + Cursor.Next}] = (ref + ${type.slotBytes}) | 0;
      const at = ref >>> 2;
      words[at] = ${type.header};
      ${stores.join(" ")}
      return ref;
    };`;
  return new Function("heap", "words", "view", "type", source)(heap, heap.words, view, type) as Constructor;
}

/** The same constructor as a loop over its fields, for hosts that forbid `eval`. */
function interpretedConstructor(heap: Mutator, view: DataView, type: ObjectType, fields: PlacedField[]): Constructor {
  const { words, stack } = heap;
  return (...values: number[]): Ref => {
    let ref = tryAllocate(words, type);
    if (ref === NULL) {
      const depth = stack.depth;
      try {
        for (let i = 0; i < fields.length; i++) if (isReference(fields[i])) stack.push(values[i]);
        heap.refill(type);
      } finally {
        stack.unwind(depth);
      }
      ref = tryAllocate(words, type);
    }
    for (let i = 0; i < fields.length; i++) {
      const { kind, word } = fields[i];
      if (kind === "f64") view.setFloat64((ref >>> 0) + word * 4, values[i], true);
      else if (kind === "f32") view.setFloat32((ref >>> 0) + word * 4, values[i], true);
      else words[(ref >>> 2) + word] = values[i];
    }
    return ref as Ref;
  };
}

/** A constructor for `type`. On the slow path it keeps its references on the stack, so they stay where they are. */
export function makeConstructor(heap: Mutator, view: DataView, type: ObjectType, fields: PlacedField[]): Constructor {
  try {
    return generatedConstructor(heap, view, type, fields);
  } catch (error) {
    if (error instanceof EvalError) return interpretedConstructor(heap, view, type, fields);
    throw error;
  }
}
