import { type Mutator, NULL, type ObjectType, type Ref, tryAllocate } from "@catalpa/alloc";
import { Cursor } from "@catalpa/alloc/layout";
import { compile } from "../memory/eval.js";
import { type PlacedField, isReference } from "./fields.js";

export type Constructor = (...values: number[]) => Ref;

/** Binds a generated constructor to one heap. */
type Factory = (
  heap: Mutator,
  type: ObjectType,
  view: DataView,
  words: Int32Array,
  ...constants: number[]
) => Constructor;

/**
 * By a record's fields. The constructors of all heaps come from one function, so that V8 can inline them where a call has
 * seen several.
 */
const factories = new WeakMap<readonly PlacedField[], Factory>();

/**
 * Source that is written for one record, so that the fast path is a compare, a bump and a store for each field, which V8
 * inlines at the call while its budget of bytecode lasts. Only numbers go into the source, and never a name.
 * Without the `| 0`, V8 converts each value to a float and back on its way into the array.
 */
function generateFactory(fields: readonly PlacedField[]): Factory | undefined {
  const parameters = fields.map((_, i) => `v${i}`);
  const references = parameters.filter((_, i) => isReference(fields[i]));
  const stores = fields.map(({ kind, word }, i) =>
    kind === "f32" || kind === "f64"
      ? `view.setFloat${kind === "f32" ? 32 : 64}((ref >>> 0) + ${word * 4}, v${i}, true);`
      : `memory[at + ${word}] = v${i} | 0;`,
  );
  const source = `
    const stack = heap.stack;
    function refill(${references}) {
      const depth = stack.depth;
      try {
        ${references.map((name) => `stack.push(${name});`).join(" ")}
        heap.refill(type);
      } finally {
        stack.unwind(depth);
      }
    }
    return function create(${parameters}) {
      const memory = words;
      if (((memory[limit] - memory[next]) | 0) < slotBytes) refill(${references});
      const ref = memory[next], at = ref >>> 2;
      memory[next] = (ref + slotBytes) | 0;
      memory[at] = header;
      ${stores.join(" ")}
      return ref;
    };`;
  return compile(`return (heap, type, view, words, next, limit, slotBytes, header) => { ${source} };`, {});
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
  const factory = factories.get(fields) ?? generateFactory(fields);
  if (!factory) return interpretedConstructor(heap, view, type, fields);
  factories.set(fields, factory);
  const { cursor, slotBytes, header } = type;
  return factory(heap, type, view, heap.words, cursor + Cursor.Next, cursor + Cursor.Limit, slotBytes, header);
}
