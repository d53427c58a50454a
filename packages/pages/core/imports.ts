import type { i32 } from "./primitives.js";

/** The addresses of the {@link Pool}, of its first {@link Group} and of its summary. */
export declare const poolBlock: i32;
export declare const poolGroups: i32;
export declare const poolSummary: i32;
/** log2 of the bytes in a page, and in its bitmap. */
export declare const pageShift: i32;
export declare const bitmapShift: i32;
export declare const firstPage: i32;
/** How many pages `maxHeapBytes` allows. */
export declare const heapPages: i32;
/** The addresses at which the descriptor and the bitmap of page 0 would lie. */
export declare const descriptorOrigin: i32;
export declare const bitmapOrigin: i32;
/** 1 if the memory is a resizable buffer, which only the `ts` engine can use. */
export declare const isResizable: i32;

/** Makes a resizable buffer end where the page `end` starts. */
export declare function resizeMemory(end: i32): void;
