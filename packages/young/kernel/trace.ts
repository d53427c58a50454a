// AssemblyScript: `drain` and `takeBatch` of src/trace.ts, which defines them. The two must leave the same bytes.
//
// A call in the loop would make V8 keep its variables on the stack. So the kernel calls nothing: at a field that needs
// a new evacuation page or a spilled count it stops, and leaves the rest of that object to TypeScript.

import {
  WORD,
  bitmapOf,
  cursors,
  defer,
  descriptorOf,
  flipSlot,
  pageShift,
  prefetchChildren,
  typeEntries,
  typeEntryOf,
} from "../../alloc/kernel/space";
import { Cursor, Header, Run, TypeEntry } from "../../alloc/src/layout";
import { PageField } from "../../pages/src/layout";
import { Trace, Wide } from "../src/layout";

const CHUNK: i32 = 8;

function promoteInPlace(ref: i32): void {
  const page = ref >>> pageShift;
  const descriptor = descriptorOf(page);
  flipSlot(bitmapOf(page), ref - (page << pageShift), load<i32>(descriptor, PageField.SlotReciprocal * WORD));
  defer(page, descriptor, 1);
}

/** `Slots.advance`, but for the cursor's `Next`, which the caller sets. */
function advance(cursor: i32, run: i32): void {
  const pageStart = (run >>> pageShift) << pageShift;
  const link = load<i32>(run);
  const next = link >>> Run.NextShift;
  store<i32>(cursor, pageStart + (link & Run.EndMask), Cursor.Limit * WORD);
  store<i32>(cursor, next === 0 ? 0 : pageStart + next * WORD, Cursor.NextRun * WORD);
}

/** Copies from the end, so that a slot of an odd number of words leaves out its header and not a field. */
function copySlot(to: i32, from: i32, slotBytes: i32): void {
  let offset = slotBytes - CHUNK;
  store<i64>(to + offset, load<i64>(from + offset));
  while (offset >= CHUNK) {
    offset -= CHUNK;
    store<i64>(to + offset, load<i64>(from + offset));
  }
}

function stop(stateWord: i32, field: i32, last: i32, top: i32): i32 {
  store<i32>(stateWord * WORD, field >>> 2, Trace.RestFirst * WORD);
  store<i32>(stateWord * WORD, last >>> 2, Trace.RestLast * WORD);
  return top >>> 2;
}

function wait(stateWord: i32, ref: i32): void {
  const wideTop = load<i32>(stateWord * WORD, Trace.WideTop * WORD);
  store<i32>(wideTop * WORD, ref);
  store<i32>(stateWord * WORD, wideTop + 1, Trace.WideTop * WORD);
}

export function takeBatch(top: i32, stateWord: i32): i32 {
  const state = stateWord * WORD;
  const end = load<i32>(state, Trace.WideTop * WORD);
  const first = max(load<i32>(state, Trace.WideBase * WORD), end - Wide.Batch);
  let sink = 0;
  for (let waiting = first; waiting !== end; waiting++) {
    const object = load<i32>(waiting * WORD);
    store<i32>(top++ * WORD, object);
    sink ^= prefetchChildren(object);
  }
  store<i32>(state, first, Trace.WideTop * WORD);
  store<i32>(state, sink, Trace.Sink * WORD);
  return top;
}

export function drain(baseWord: i32, topWord: i32, steps: i32, stateWord: i32): i32 {
  const entries = typeEntries;
  const evacuationCursors = cursors + Cursor.Evacuation * WORD;
  const base = baseWord * WORD;
  let top = topWord * WORD;
  let lastHeader: i32 = Header.Released;
  let entry = 0;

  while (top !== base) {
    top -= WORD;
    let field = load<i32>(top);
    const last = field + (typeEntryOf(entries, load<i32>(field)) & TypeEntry.RefsMask) * WORD;
    do {
      field += WORD;
      let ref = load<i32>(field);
      if (ref === 0) continue;
      let header = load<i32>(ref);

      if ((header & Header.TagMask) !== Header.Young) {
        if ((header & Header.Old) === 0) {
          ref = header & ~Header.TagMask;
          store<i32>(field, ref);
          header = load<i32>(ref);
        }
        if (header >>> Header.CountShift === Header.CountMax) return stop(stateWord, field, last, top);
        store<i32>(ref, header + Header.CountOne);
        continue;
      }

      // Survivors come in runs of one type. The processor predicts this branch, and need not wait for the two loads.
      if (header !== lastHeader) entry = typeEntryOf(entries, (lastHeader = header));
      const sizeClass = (entry >>> TypeEntry.ClassShift) & TypeEntry.ClassMask;
      const cursor = evacuationCursors + (sizeClass << Cursor.ClassShift) * WORD;
      let copy = load<i32>(cursor, Cursor.Next * WORD);
      if (copy === load<i32>(cursor, Cursor.Limit * WORD)) {
        copy = load<i32>(cursor, Cursor.NextRun * WORD);
        if (copy === 0) return stop(stateWord, field, last, top);
        if (copy !== Cursor.NoRoom) advance(cursor, copy);
      }
      if (copy === Cursor.NoRoom) {
        promoteInPlace(ref);
      } else {
        const slotBytes = entry >>> TypeEntry.SlotShift;
        store<i32>(cursor, copy + slotBytes, Cursor.Next * WORD);
        copySlot(copy, ref, slotBytes);
        store<i32>(ref, copy | Header.Forwarded);
        store<i32>(field, copy);
        ref = copy;
      }
      store<i32>(ref, header | Header.Old | Header.CountOne);
      if ((entry & TypeEntry.RefsMask) >= Wide.Refs) {
        wait(stateWord, ref);
      } else if (entry & TypeEntry.RefsMask) {
        store<i32>(top, ref);
        top += WORD;
      }
    } while (field !== last);
    if (--steps === 0) break;
  }
  return stop(stateWord, WORD, 0, top);
}
