import type { i32 } from "@catalpa/pages/primitives";

/** The addresses of the {@link Trace} and of the two work lists. An object goes on one of them once, so they cannot fill. */
export declare const traceBlock: i32;
export declare const workList: i32;
export declare const wideList: i32;
