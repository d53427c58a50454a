import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { linkGuest } from "@catalpa/wasm/link";
import { prepareGuest } from "@catalpa/wasm/prepare";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { describeInBrowser } from "../../../tooling/test/browser.js";
import { WASI_HOSTS, WASMER, runProgram } from "../../../tooling/test/hosts.js";
import { findWorkerd, runWorker } from "../../../tooling/test/workerd.js";
import { compile } from "./compile.js";

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "catalpa-hosts-"));
const read = (name) => readFileSync(join(folder, name));
const catalpa = (line) =>
  runProgram(process.execPath, [pathOf("../../../apps/cli/dist/main.js"), ...line.split(" ")], folder);
const SMALL_STACK = "-Wl,-z,stack-size=1048576";
/** Of binary-trees at depth 14. */
const CHECKSUM = "3222190";

beforeAll(async () => {
  writeFileSync(
    join(folder, "trees.wasm"),
    prepareGuest(await compile(pathOf("../src/binary-trees.c"), ["-O1", SMALL_STACK])),
  );
  writeFileSync(join(folder, "guest.wasm"), prepareGuest(await compile(pathOf("command.c"), ["-O1", SMALL_STACK])));
  expect(catalpa("link trees.wasm reactor.wasm --max-heap 32MiB")).toEqual({ status: 0, stdout: "", stderr: "" });
  expect(catalpa("link guest.wasm command.wasm --max-heap 4MiB --malloc 8MiB").status).toBe(0);
});
afterAll(() => rmSync(folder, { recursive: true }));

describe.each(WASI_HOSTS)("on %s, a command", (_, run) => {
  it("runs with malloc beside its heap", () => {
    expect(run(folder, "command.wasm")).toEqual({ status: 0, stdout: "1042 m", stderr: "" });
  });

  it.each([
    ["heap", /^The heap is full at 4 MiB\. /],
    ["stack", /^The guest's stack of 1 MiB is full\. /],
  ])("says that its %s is full", (mode, message) => {
    const { status, stderr } = run(folder, "command.wasm", mode);
    expect([status === 0, stderr]).toEqual([false, expect.stringMatching(message)]);
  });
});

it.skipIf(!WASMER)("on Wasmer, a reactor runs", () => {
  expect(runProgram(WASMER, ["run", "./reactor.wasm", "--invoke", "run", "14"], folder).stdout.trim()).toBe(CHECKSUM);
});

describeInBrowser("a linked guest", (open) => {
  it("runs with nothing else", async () => {
    const { page } = await open("about:blank");
    const run = async (bytes) =>
      String(((await WebAssembly.instantiate(Uint8Array.from(bytes))).instance.exports as any).run(14));
    expect(await page.evaluate(run, [...read("reactor.wasm")])).toBe(CHECKSUM);
  });
});

const workerd = findWorkerd(import.meta.url);

it.skipIf(!workerd)("on workerd, a linked guest runs, and so does a compiled module on the ts engine", () => {
  const contents = `import { i32, i64 } from "@catalpa/gc";
    import { loadGuest } from "@catalpa/wasm";
    import reactor from "./reactor.wasm";
    import trees from "./trees.wasm";
    export default { async test() {
      const guest = await loadGuest(trees, { heap: { maxHeapBytes: 2 ** 25 } });
      const refusal = await loadGuest(new Uint8Array(8)).catch(({ message }) => message);
      const sums = [new WebAssembly.Instance(reactor).exports.run(14), guest.function("run", [i32], i64)(14)];
      console.log(\`\${sums} \${guest.heap.settings.engine} \${guest.heap.stats().collections > 0} \${refusal}\`);
    } };`;
  const stdin = { contents, resolveDir: pathOf(".") };
  const [{ text }] = buildSync({
    stdin,
    bundle: true,
    write: false,
    format: "esm",
    external: ["*.wasm", "node:*"],
  }).outputFiles;
  expect(runWorker(workerd, folder, text, ["reactor.wasm", "trees.wasm"])).toContain(
    `${CHECKSUM},${CHECKSUM} ts true This host forbids compiling WebAssembly. Give a WebAssembly.Module`,
  );
});

it("a command's other exports find its constructors run, once", async () => {
  expect(JSON.parse(catalpa("exec guest.wasm --json").stdout).checksum).toBe("42");
  const stripped = prepareGuest(await compile(pathOf("command.c"), ["-O1", "-s"]));
  writeFileSync(join(folder, "stripped.wasm"), stripped);
  expect(JSON.parse(catalpa("exec stripped.wasm --json").stdout).checksum).toBe("42");
  const wasi = new Proxy({}, { get: () => () => 0 });
  const { exports } = (await WebAssembly.instantiate(read("command.wasm"), { wasi_snapshot_preview1: wasi }))
    .instance as any;
  expect([exports.run(), exports.run(), "_initialize" in exports]).toEqual([42, 42, false]);
});

it("a command's checks of its stack fit what linking may add", async () => {
  const count = 2500;
  const functions = Array.from(
    { length: count },
    (_, i) => `__attribute__((noinline)) static int f${i}(Box b) { return ${i ? `f${i - 1}(box()) + ` : ""}b->value; }`,
  );
  const source = `#include "catalpa.h"
    CATALPA_OBJECT(Box) { CATALPA_REFS; CATALPA_WORDS; int value; };
    #define TYPES(RECORD, VARIANT) RECORD(Box)
    CATALPA_DECLARE_TYPES(TYPES) CATALPA_DEFINE_GUEST(TYPES)
    typedef const struct Box *Box;
    __attribute__((noinline)) static Box box(void) { return CATALPA_NEW(Box, .value = 1); }
    ${functions.join("\n")}
    CATALPA_EXPORT(_start) int start(void) { return f${count - 1}(box()); }`;
  const guest = prepareGuest(await compile("many.c", ["-O0", "-s", "-Wl,--compress-relocations"], source));
  const linked = await linkGuest(guest);
  const { instance, module } = await WebAssembly.instantiate(linked, { wasi_snapshot_preview1: { fd_write: () => 0 } });
  expect([(instance.exports._start as any)(), WebAssembly.Module.imports(module).length]).toEqual([count, 1]);
  expect(linked.length - guest.length).toBeLessThanOrEqual(48 * 1024);
});

it("catalpa link takes --stress anywhere, and leaves no file when it refuses", () => {
  expect(catalpa("link --stress trees.wasm stressed.wasm").status).toBe(0);
  const { run, catalpa_collections } = new WebAssembly.Instance(new WebAssembly.Module(read("stressed.wasm")))
    .exports as any;
  expect([run(6), catalpa_collections() > 4000]).toEqual([4398n, true]);
  const before = readdirSync(folder);
  for (const [words, message] of [
    ["reactor.wasm", /^catalpa: reactor.wasm: .*linked with the collector already/],
    ["missing.wasm", /missing.wasm/],
    ["trees.wasm --nursery 1", /--nursery must be/],
  ])
    expect(catalpa(`link ${words} out.wasm`)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect([existsSync(join(folder, "out.wasm")), readdirSync(folder)]).toEqual([false, before]);
});
