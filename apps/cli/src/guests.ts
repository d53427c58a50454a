import { InputError } from "@catalpa/bench";
import { OutputFile, readFile } from "@catalpa/bench/internal/node";
import { addMeasureFlags } from "@catalpa/commands";
import { parseCount } from "@catalpa/commands/internal";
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
  const bytes = await readFile(input, (read) => read);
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
    .description("call a WebAssembly guest's run(size), and report its pauses and memory")
    .usage("[options] <guest.wasm>")
    .argument("<guest.wasm>", "a module of the guest ABI")
    .argument("[arguments...]", "after --, for a guest with a main")
    .option("--size <n>", "the argument (default: 0, for the guest's own choice)", parseCount);
  addMeasureFlags(command, catalpa).action(async (path, words, flags) =>
    (await import("./exec.js")).exec(path, words, flags),
  );

  program
    .command("prepare")
    .description("make a module that was compiled with catalpa.h a guest, by spilling its pointers")
    .argument("<linked.wasm>", "what the linker wrote")
    .argument("<guest.wasm>", "where the guest goes")
    .action(prepare);

  addLinkFlags(program.command("link"))
    .description("merge the collector into a guest, so that it runs on any host")
    .argument("<guest.wasm>", "a prepared module of the guest ABI")
    .argument("<out.wasm>", "where the result goes")
    .action(link);
}
