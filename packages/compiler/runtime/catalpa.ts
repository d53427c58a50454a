// A file's name is the module from which its functions are imported. This one is the collector.

import type { i32 } from "./primitives.js";

export declare function refill(type: i32): void;
