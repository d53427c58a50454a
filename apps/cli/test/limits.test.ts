// Input beyond a limit is refused with its cause, in a process whose own heap is small.

import { gzipSync } from "node:zlib";
import { it } from "vitest";
import { catalpa, expectRefusal, save } from "./helpers.js";

const MiB = 2 ** 20;
/** A gzip file may have many members. */
const unzipsTo = (mebibytes, piece) => Buffer.concat(new Array(mebibytes).fill(gzipSync(Buffer.alloc(MiB, piece))));

it.each([
  ["run json --input", unzipsTo(2000, "[0],"), /too large for V8's heap, whose limit is \d+ MiB/],
  ["run json --input", "[".repeat(4_000_000), /nested (deeper|too deeply)/],
  ["run edit --input", unzipsTo(288, Buffer.from(" ", "utf16le")), /too large for V8's heap|longer than the limit/],
  ["exec", unzipsTo(2000, "\0"), /larger than the limit of 128 MiB/],
])("%s refuses input %#", (command, contents, cause) => {
  expectRefusal(catalpa(`${command} ${save("huge", contents)}`, { nodeFlags: ["--max-old-space-size=96"] }), 2, cause);
});
