import { Cursor, Header, Poison } from "@catalpa/alloc/layout";
import { type Heap, NULL, type ObjectType } from "@catalpa/gc";

/**
 * A trap can come between taking a slot and writing its last field. Nothing refers to that object, but a conservative
 * word may point at it, and its garbage must not be traced. It is the last of its size class, so this makes the last
 * object of each class well-formed. One that is whole stays as it is.
 */
export function mendUnfinished(heap: Heap, types: readonly ObjectType[], guestBytes: number): void {
  const { words } = heap;
  // Until then, `typeOf` knows objects that are about to be freed.
  while (heap.releaseSome(Infinity));
  for (const [cursor, slotBytes] of new Map(types.map((type) => [type.cursor, type.slotBytes]))) {
    const next = words[cursor + Cursor.Next];
    const isAtPageStart = (next & (heap.settings.pageBytes - 1)) === 0 && next !== words[cursor + Cursor.Limit];
    const ref = (next - slotBytes) | 0;
    if (next === NULL || isAtPageStart || (words[ref >>> 2] & Header.TagMask) !== Header.Young) continue;
    const type = heap.typeOf(ref);
    if (type?.slotBytes !== slotBytes || type.header !== words[ref >>> 2]) {
      words[ref >>> 2] = Header.Released;
      continue;
    }
    for (let field = (ref >>> 2) + Header.Words, end = field + type.refs; field < end; field++) {
      const isOffHeap = words[field] & 1 ? words[field] !== Poison.Word : words[field] >>> 0 < guestBytes;
      if (!isOffHeap && (words[field] === ref || !heap.typeOf(words[field]))) words[field] = NULL;
    }
  }
}
