import type { i32 } from "@catalpa/pages/primitives";

/** The address of the {@link Queue}. */
export declare const queueBlock: i32;
