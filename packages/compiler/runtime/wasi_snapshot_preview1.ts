import type { i32, i64 } from "./primitives.js";

export declare function fd_write(descriptor: i32, vectors: i32, count: i32, written: i32): i32;
export declare function args_sizes_get(count: i32, bytes: i32): i32;
export declare function args_get(addresses: i32, bytes: i32): i32;
export declare function clock_time_get(clock: i32, precision: i64, time: i32): i32;
export declare function random_get(address: i32, bytes: i32): i32;
export declare function proc_exit(status: i32): void;
