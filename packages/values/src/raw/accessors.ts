import type { Ref } from "@catalpa/alloc";
import type { PlacedField } from "./fields.js";

export type Accessor = (ref: Ref) => number;

/** Floats go through a `DataView`, because objects are aligned to four bytes only. */
export function makeAccessor(words: Int32Array, view: DataView, field: PlacedField): Accessor {
  const word = field.word;
  const offset = word * 4;
  switch (field.kind) {
    case "f64":
      return (ref: Ref): number => view.getFloat64((ref >>> 0) + offset, true);
    case "f32":
      return (ref: Ref): number => view.getFloat32((ref >>> 0) + offset, true);
    case "u32":
      return (ref: Ref): number => words[(ref >>> 2) + word] >>> 0;
    default:
      return (ref: Ref): number => words[(ref >>> 2) + word];
  }
}
