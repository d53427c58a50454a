import type { i32 } from "@catalpa/pages/primitives";

/** The addresses of the {@link Root} block, of the shadow stack and of the globals. */
export declare const rootBlock: i32;
export declare const stackBase: i32;
export declare const globalsBase: i32;
/** The address of a word for each number of a page of handles: the page, or else the next unused number negated, or 0. */
export declare const handleDirectory: i32;
