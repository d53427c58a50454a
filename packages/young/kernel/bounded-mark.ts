// AssemblyScript: `measure` of src/bounded-mark.ts, which defines it.

import { WORD, isOnHeap, typeEntryOf } from "../../alloc/kernel/space";
import { Header, TypeEntry } from "../../alloc/src/layout";
import { base } from "./work-lists";

export function measure(topWord: i32, budgetBytes: i32): i32 {
  let top = topWord * WORD;
  for (let next = base; next !== top && budgetBytes >= 0; next += WORD) {
    const object = load<i32>(next);
    const entry = typeEntryOf(load<i32>(object));
    budgetBytes -= entry >>> TypeEntry.SlotShift;
    const last = object + (entry & TypeEntry.RefsMask) * WORD;
    for (let field = object; field !== last; field += WORD) {
      const ref = load<i32>(field, WORD);
      if (!isOnHeap(ref)) continue;
      const header = load<i32>(ref);
      if ((header & (Header.TagMask | Header.Marked)) !== Header.Young) continue;
      store<i32>(ref, header | Header.Marked);
      store<i32>(top, ref);
      top += WORD;
    }
  }
  for (let next = base; next !== top; next += WORD) {
    const object = load<i32>(next);
    store<i32>(object, load<i32>(object) & ~Header.Marked);
  }
  return budgetBytes;
}
