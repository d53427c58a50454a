import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { HeapFlags } from "@catalpa/commands";
import type { Contender } from "../harness/contest.js";
import { compileSource } from "./compiler.js";
import type { ProgramJob } from "./job.js";

/** A program in both its forms, in a temporary folder. Neither run then spends any time on compiling. */
export class BuiltProgram implements Disposable {
  readonly #folder: string = mkdtempSync(join(tmpdir(), "catalpa-"));

  /** @param words The source's path, and then the arguments. */
  constructor(readonly words: readonly string[]) {}

  async build(): Promise<void> {
    const { wasm } = await compileSource(this.words[0], { target: "guest" });
    const { toJavaScript } = await import("@catalpa/compiler/internal");
    writeFileSync(join(this.#folder, "program.wasm"), wasm);
    for (const [name, text] of toJavaScript(this.words[0])) writeFileSync(join(this.#folder, name), text);
  }

  /** @param flags With none, it runs on Node. */
  contender(name: string, flags?: HeapFlags): Contender {
    const job: ProgramJob = { file: join(this.#folder, flags ? "program.wasm" : "0.mjs"), words: this.words, flags };
    const main = fileURLToPath(new URL("typescript/job.js", import.meta.url));
    return { name, command: ["--no-warnings", main, JSON.stringify(job)] };
  }

  [Symbol.dispose](): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
