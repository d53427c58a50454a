import { InputError } from "@catalpa/bench";
import { OutputFile, readFile } from "@catalpa/bench/internal/node";
import { addMeasureFlags } from "@catalpa/commands";
import { parseCount } from "@catalpa/commands/internal";
import type { Command } from "commander";
import { catalpa } from "./collector.js";

async function prepare(input: string, output: string): Promise<void> {
  const [{ GuestError }, { prepareGuest }] = await Promise.all([
    import("@catalpa/wasm"),
    import("@catalpa/wasm/prepare"),
  ]);
  const convert = (bytes: Uint8Array): Uint8Array => {
    try {
      return prepareGuest(bytes);
    } catch (error) {
      throw error instanceof GuestError ? new InputError(error.message) : error;
    }
  };
  using file = new OutputFile(output);
  file.write(await readFile(input, convert));
  file.commit();
}

export function addGuestCommands(program: Command): void {
  const command = program
    .command("exec")
    .description("call a WebAssembly guest's run(size), and report its pauses and memory")
    .argument("<guest.wasm>", "a module of the guest ABI")
    .option("--size <n>", "the argument (default: 0, for the guest's own choice)", parseCount);
  addMeasureFlags(command, catalpa).action(async (path, flags) => (await import("./exec.js")).exec(path, flags));

  program
    .command("prepare")
    .description("make a module that was compiled with catalpa.h a guest, by spilling its pointers")
    .argument("<linked.wasm>", "what the linker wrote")
    .argument("<guest.wasm>", "where the guest goes")
    .action(prepare);
}
