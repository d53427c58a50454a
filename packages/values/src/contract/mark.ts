/**
 * The one visible field of views, stores, cells and handles. Their data is not in their fields, so without it a spread or
 * a clone would be silently empty, and any two would be deeply equal.
 */
export const MARK = "(on a Catalpa heap)";

/** A function cannot be cloned, equals no other, and fits no type. The error of `structuredClone` shows its name. */
export function createMark(): unknown {
  return function cloneAPlainCopyInstead(): void {};
}

export const SPREAD_PROBLEM: string =
  "is a spread of a view, which has no fields to copy. Use its with method, or toPlain";

export const OTHER_TYPE_PROBLEM: string = "is a value of another type. Convert it with toPlain";
