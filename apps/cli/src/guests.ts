import { InputError } from "@catalpa/bench";
import { OutputFile, readFile } from "@catalpa/bench/internal/node";
import { addMeasureFlags } from "@catalpa/commands";
import { parseBytes, parseCount } from "@catalpa/commands/internal";
import type { Command } from "commander";
import { catalpa } from "./collector.js";
import { type LinkFlags, addLinkFlags, linkOptions } from "./link-flags.js";

/** Writes the output only if all has gone well. */
async function convert(
  input: string,
  output: string,
  make: (bytes: Uint8Array) => Uint8Array | Promise<Uint8Array>,
): Promise<void> {
  const { GuestError } = await import("@catalpa/wasm");
  using file = new OutputFile(output);
  const bytes = await readFile(input);
  try {
    file.write(await make(bytes));
  } catch (error) {
    throw error instanceof GuestError
      ? new InputError(`${input === "-" ? "standard input" : input}: ${error.message}`)
      : error;
  }
  file.commit();
}

async function prepare(input: string, output: string): Promise<void> {
  await convert(input, output, (await import("@catalpa/wasm/prepare")).prepareGuest);
}

async function link(input: string, output: string, flags: LinkFlags): Promise<void> {
  const { linkGuest } = await import("@catalpa/wasm/link");
  await convert(input, output, (bytes) => linkGuest(bytes, linkOptions(flags)));
}

export function addGuestCommands(program: Command): void {
  const command = program
    .command("exec")
    .description("run a TypeScript program or a WebAssembly guest, and report its pauses and memory")
    .usage("[options] <guest.wasm>")
    .argument("<guest.wasm>", "a module of the guest ABI, or a TypeScript file")
    .argument("[arguments...]", "after --, for a program or a guest with a main")
    .option("--size <n>", "the argument of a guest's run (default: 0, for the guest's own choice)", parseCount);
  addMeasureFlags(command, catalpa).action(async (path, words, flags) =>
    (await import("./exec.js")).exec(path, words, flags),
  );

  addLinkFlags(program.command("compile"))
    .description("compile a TypeScript program, or a library with a module that calls it")
    .argument("<main.ts>", "the program, or the library's entry")
    .argument("<out.wasm>", "where the result goes")
    .option("--standalone", "write a WASI command with the collector in it")
    .action(async (entry, output, flags) => (await import("./typescript/compile.js")).compile(entry, output, flags));

  program
    .command("prepare")
    .description("make a module that was compiled with catalpa.h a guest, by spilling its pointers")
    .argument("<linked.wasm>", "what the linker wrote")
    .argument("<guest.wasm>", "where the guest goes")
    .action(prepare);

  addLinkFlags(program.command("link"))
    .option("--malloc <size>", "the room into which malloc can grow (default: 256MiB)", parseBytes)
    .description("merge the collector into a guest, so that it runs on any host")
    .argument("<guest.wasm>", "a prepared module of the guest ABI")
    .argument("<out.wasm>", "where the result goes")
    .action(link);
}
