import { statSync } from "node:fs";
import { resolve } from "node:path";
import { type Observer, type Result, Timeline } from "@catalpa/bench";
import { OutputFile } from "@catalpa/bench/internal/node";
import type { Observable } from "@catalpa/report";
import type { Command } from "commander";
import { CommandError, Exit } from "./exit.js";

export interface ArtifactFlags {
  readonly timeline?: string;
  readonly report?: string;
}

export function addArtifactFlags(command: Command): Command {
  return command
    .option("--timeline <file>", "write collections, pauses, phases and tasks as trace events, for Perfetto")
    .option("--report <file>", "write a page of HTML with charts of the pauses and the heap");
}

function identityOf(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return resolve(path);
  }
}

/** Refuses to write over a file that the same command reads or writes. The paths are given by what they are for. */
export function checkDistinctFiles(paths: Readonly<Record<string, string | undefined>>): void {
  const uses = new Map<string, string>();
  for (const [use, path] of Object.entries(paths)) {
    if (path === undefined || path === "-") continue;
    const other = uses.get(identityOf(path));
    if (other) throw new CommandError(`${path} cannot be both the ${other} and the ${use}.`, Exit.Usage);
    uses.set(identityOf(path), use);
  }
}

/** The files that are written about one run. They appear on `commit`, and not at all if the run fails. */
export class Artifacts implements Disposable {
  readonly observers: Observer[] = [];
  readonly #files: { readonly file: OutputFile; readonly end: (result: Result) => void }[] = [];

  /** Opens the files that the flags ask for. */
  async open(title: string, settings: string, heap: Observable, flags: ArtifactFlags): Promise<void> {
    if (flags.report !== undefined) {
      const { RunLog, renderReport, runSection } = await import("@catalpa/report");
      const [file, log] = [new OutputFile(flags.report), new RunLog(heap)];
      const end = (result: Result): void =>
        file.write(renderReport({ title, notes: [settings], sections: [runSection(result, log.detail())] }));
      this.observers.push(log);
      this.#files.push({ file, end });
    }
    if (flags.timeline !== undefined) {
      const file = new OutputFile(flags.timeline);
      const timeline = new Timeline(`${title}: ${settings}`, (text) => file.write(text));
      this.observers.push(timeline);
      this.#files.push({ file, end: () => timeline.end() });
    }
  }

  commit(result: Result): void {
    for (const { file, end } of this.#files) {
      end(result);
      file.commit();
    }
  }

  [Symbol.dispose](): void {
    for (const { file } of this.#files) file[Symbol.dispose]();
  }
}
