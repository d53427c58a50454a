import { setFlagsFromString } from "node:v8";
import { sized } from "../../../tooling/test/sizes.js";

// V8 would spend longer on optimizing Clang than a few small programs repay.
if (sized(true, false)) setFlagsFromString("--liftoff-only");

export { compile } from "../src/compile.js";
