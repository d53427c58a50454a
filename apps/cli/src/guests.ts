import { InputError, measure } from "@catalpa/bench";
import { OutputFile, readFile } from "@catalpa/bench/internal/node";
import {
  type MeasureFlags,
  addMeasureFlags,
  checkDistinctFiles,
  measureAndPrint,
  parseCount,
} from "@catalpa/commands/internal";
import { checkInteger } from "@catalpa/pages/internal";
import { GuestError, loadGuest } from "@catalpa/wasm";
import type { Command } from "commander";
import { catalpa, heapOptions } from "./collector.js";

const ENTRY = "run";

interface ExecFlags extends MeasureFlags {
  readonly size?: number;
}

/** Reads a module. One that is refused is bad input. */
function withModule<T>(path: string, use: (bytes: Uint8Array) => T | Promise<T>): Promise<T> {
  return readFile(path, async (bytes) => {
    try {
      return await use(bytes);
    } catch (error) {
      throw error instanceof GuestError ? new InputError(error.message) : error;
    }
  });
}

function describeTrap({ message, stack = "" }: Error): Error {
  const [, name] = /^ +at (\S+) \(wasm:/m.exec(stack) ?? [];
  const hint = message.includes("out of bounds")
    ? " A missing root, or a pointer among an object's words, can cause that."
    : "";
  return new Error(`The guest has trapped${name ? ` in ${name}` : ""}: ${message}.${hint}`);
}

async function exec(path: string, flags: ExecFlags): Promise<void> {
  checkDistinctFiles({ module: path, timeline: flags.timeline, report: flags.report });
  const size = checkInteger("size", flags.size ?? 0, 0, 2 ** 31 - 1);
  await withModule(path, async (bytes) => {
    const guest = await loadGuest(bytes, { heap: heapOptions(flags) });
    const program = (): string => {
      try {
        const checksum = guest.call(ENTRY, size);
        if (typeof checksum === "bigint" || Number.isInteger(checksum)) return String(checksum);
      } catch (error) {
        throw error instanceof WebAssembly.RuntimeError ? describeTrap(error) : error;
      }
      throw new GuestError(`The guest's ${ENTRY} must return an integer.`);
    };
    await measureAndPrint(catalpa, guest.heap, `${path}, size ${size}`, flags, (options) => ({
      ...measure(guest.heap, { ...options, workload: path, program }),
      size,
    }));
  });
}

async function prepare(input: string, output: string): Promise<void> {
  const { prepareGuest } = await import("@catalpa/wasm/prepare").catch((error: NodeJS.ErrnoException) => {
    throw error.code === "ERR_MODULE_NOT_FOUND" ? new Error("Preparing needs Binaryen: npm install binaryen") : error;
  });
  using file = new OutputFile(output);
  file.write(await withModule(input, prepareGuest));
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
