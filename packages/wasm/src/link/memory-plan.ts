// Where everything lies in a linked guest's memory.
//
//  0          stackTop
//  ┌──────────┬────────┬─────────────────┬─────────────────┬────────┬──────┬──────┬───
//  │ ← stack  │ data   │ room for malloc │ cursors, report │ tables │ page │ page │ …
//  └──────────┴────────┴─────────────────┴─────────────────┴────────┴──────┴──────┴───
//                      ↑ the memory starts with this size, and grows when the guest first needs more
//
// Most guests have their own cursors, and their report goes to the end of the stack, which is dead after a trap. Only the others
// get the page in the middle, and start with it.

import type { HeapOptions } from "@catalpa/gc";
import { type HeapImage, heapImageFor } from "@catalpa/gc/internal";
import { KiB } from "@catalpa/pages/checks";
import { CURSOR_TABLE_BYTES, STACK_ALIGNMENT, WASM_PAGE_BYTES } from "../abi.js";
import type { GuestLayout } from "../inspect.js";
import { Report } from "../layout.js";
import { checkRoom, withMallocRoom } from "../room.js";

/** The shadow stack holds only what is passed to and from the host, and the parts of one array. */
const HELD_BYTES = 256 * KiB;
/** A run of so many zeros costs more than starting another piece of the tables. */
const GAP_WORDS = 8;

export interface MemoryPlan {
  /** With the room for `malloc`. */
  readonly layout: GuestLayout;
  readonly image: HeapImage;
  readonly initialPages: number;
  readonly maximumPages: number;
  /** All that the core imports as constants. */
  readonly constants: Readonly<Record<string, number>>;
  /** What is not zero in the tables of a new heap. */
  readonly pieces: readonly { readonly address: number; readonly bytes: Uint8Array }[];
}

function piecesOf(words: Int32Array, from: number): MemoryPlan["pieces"] {
  const runs: [first: number, end: number][] = [];
  for (let at = from / 4; at < words.length; at++) {
    if (words[at] === 0) continue;
    const last = runs[runs.length - 1];
    if (last && at - last[1] < GAP_WORDS) last[1] = at + 1;
    else runs.push([at, at + 1]);
  }
  return runs.map(([first, end]) => ({ address: first * 4, bytes: new Uint8Array(words.slice(first, end).buffer) }));
}

/** @param tellsOfGrowth Whether the guest keeps a global with the pages that it has in use. */
export function planMemory(
  own: GuestLayout,
  options: HeapOptions,
  mallocBytes: number,
  tellsOfGrowth: boolean,
): MemoryPlan {
  const layout = withMallocRoom(own, mallocBytes);
  const needsPage = own.cursors === undefined || own.stackTop < 2 * Report.Bytes;
  const baseAddress = layout.bytes + (needsPage ? WASM_PAGE_BYTES : 0);
  const memory = { ...layout, cursors: own.cursors ?? layout.bytes };
  const image = heapImageFor({ ...options, baseAddress, stackBytes: HELD_BYTES }, memory);
  checkRoom(image.maximumBytes, layout);
  const constants = {
    ...image.constants,
    typeRows: own.types[0]?.address ?? 0,
    typeCount: own.types.length,
    stackTop: own.stackTop,
    tablesEnd: Math.ceil(image.words.byteLength / WASM_PAGE_BYTES),
    heldCapacity: HELD_BYTES / 4,
    reportBlock: needsPage ? layout.bytes + CURSOR_TABLE_BYTES : STACK_ALIGNMENT,
    canFinalize: Number(own.canFinalize),
  };
  return {
    layout,
    image,
    initialPages: (needsPage || !tellsOfGrowth ? baseAddress : own.bytes) / WASM_PAGE_BYTES,
    maximumPages: image.maximumBytes / WASM_PAGE_BYTES,
    constants,
    pieces: piecesOf(image.words, baseAddress),
  };
}
