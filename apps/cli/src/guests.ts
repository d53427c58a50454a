import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { InputError } from "@catalpa/bench";
import { OutputFile, readFile } from "@catalpa/bench/internal/node";
import { type MeasureFlags, addMeasureFlags } from "@catalpa/commands";
import { checkDistinctFiles, parseCount } from "@catalpa/commands/internal";
import { checkInteger } from "@catalpa/pages/checks";
import type { Command } from "commander";
import { catalpa } from "./collector.js";
import type { Execution } from "./exec.js";

/** It costs memory only where it is used. The main thread has a thousandth of it. */
const STACK_MIB = 1024;

async function exec(path: string, flags: MeasureFlags & { readonly size?: number }): Promise<void> {
  checkDistinctFiles({ module: path, timeline: flags.timeline, report: flags.report });
  const size = checkInteger("size", flags.size ?? 0, 0, 2 ** 31 - 1);
  const bytes = await readFile(path, (read) => read);
  const workerData: Execution = { path, name: path === "-" ? "standard input" : path, bytes, size, flags };
  const options = { workerData, resourceLimits: { stackSizeMb: STACK_MIB }, trackUnmanagedFds: false };
  [process.exitCode] = await once(new Worker(new URL("exec.js", import.meta.url), options), "exit");
}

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
  addMeasureFlags(command, catalpa).action(exec);

  program
    .command("prepare")
    .description("make a module that was compiled with catalpa.h a guest, by spilling its pointers")
    .argument("<linked.wasm>", "what the linker wrote")
    .argument("<guest.wasm>", "where the guest goes")
    .action(prepare);
}
