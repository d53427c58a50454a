import type { i32 } from "@catalpa/pages/primitives";

/** The addresses of the {@link Alloc}, of the size classes' cursors and of the type table. */
export declare const allocBlock: i32;
export declare const cursors: i32;
export declare const typeEntries: i32;
/** Half of the address of the first page. */
export declare const halfHeapStart: i32;
/** The most that is allocated between two collections. */
export declare const nurseryBytes: i32;
/** 1 if every allocation takes the slow path, and what is freed or moved is poisoned. */
export declare const isStressed: i32;
