import { setFlagsFromString } from "node:v8";
import { afterAll } from "vitest";
import { sized } from "../../../tooling/test/sizes.js";

// V8 would spend longer on optimizing Clang than a few small programs repay.
if (sized(true, false)) setFlagsFromString("--liftoff-only");
afterAll(() => setFlagsFromString("--no-liftoff-only --wasm-tier-up --wasm-dynamic-tiering"));

export { compile } from "../src/compile.js";
