// What the linker gives the core of a linked guest, besides all that the collector's own core imports.

import type { i32 } from "@catalpa/pages/primitives";

/** The address of the collector's block. */
export declare const gcBlock: i32;
/** The address of the guest's type table, and its number of rows. */
export declare const typeRows: i32;
export declare const typeCount: i32;
/** The initial stack pointer. */
export declare const stackTop: i32;
/** The size of the memory, in units of 64 KiB, that holds the collector's tables. */
export declare const tablesEnd: i32;
/** How many words the shadow stack holds. */
export declare const heldCapacity: i32;
/** The address of the {@link Report}. */
export declare const reportBlock: i32;
/** 1 if the guest exports a function that runs finalizers. */
export declare const canFinalize: i32;

export declare function guestStackPointer(): i32;
export declare function setStackPointer(pointer: i32): void;
/** Writes the tables of a new heap. */
export declare function copyTables(): void;
/** Writes the text for a failure into the report, with a newline after it, and returns the length of both. */
export declare function copyMessage(failure: i32): i32;
/** WASI's `fd_write` in a command, and otherwise nothing. */
export declare function writeVectors(descriptor: i32, vectors: i32, count: i32, written: i32): i32;
export declare function trap(): void;
/** The guest's `_initialize` and `catalpa_finalize`, if it has them. */
export declare function initializeGuest(): void;
export declare function finalizeInGuest(finalizer: i32, handle: i32, data: i32): void;
