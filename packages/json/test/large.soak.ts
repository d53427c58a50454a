import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";

it("reads and writes a document that is larger than V8's heap and its longest string", () => {
  const program = `import { createHash } from "node:crypto";
    import { createHeap } from "@catalpa/gc";
    import { parseJson, writeJson } from "./dist/index.js";
    const [read, written, heap] = [createHash("md5"), createHash("md5"), createHeap()];
    function* chunks() {
      for (let id = 0; id < 600_000; id++) yield (id ? "," : '{"rows":[') + JSON.stringify({ id, body: "x".repeat(900) });
      yield "]}";
    }
    const noted = (function* () { for (const chunk of chunks()) yield (read.update(chunk), chunk); })();
    let units = 0;
    for (const piece of writeJson(heap, parseJson(heap, noted))) written.update(piece), (units += piece.length);
    console.log(units > 2 ** 29, read.digest("hex") === written.digest("hex"));`;
  const flags = ["--max-old-space-size=48", "--input-type=module", "-e", program];
  expect(String(execFileSync(process.execPath, flags, { cwd: new URL("..", import.meta.url) }))).toBe("true true\n");
});
