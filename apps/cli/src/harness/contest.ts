import { spawn } from "node:child_process";
import type { Timing } from "@catalpa/bench";
import { CommandError, Exit } from "@catalpa/commands/internal";

const SIGNALS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];

export interface Contender {
  readonly name: string;
  /** The program to start. Default: this Node. */
  readonly executable?: string;
  /** Its arguments. It prints its result as one line of JSON. */
  readonly command: readonly string[];
}

/** One run of one program, in a process of its own. */
export interface Sample extends Timing {
  /** From starting the process to its exit. */
  readonly processMs: number;
}

/** A contender's runs. One that fails is not run again, and has no samples. */
export interface Outcome<S extends Sample = Sample> {
  readonly name: string;
  readonly samples: readonly S[];
  readonly failure?: Failure;
}

interface Failure {
  readonly message: string;
  readonly status: number;
}

/** A runtime that dies may print much before the line that says why. */
function causeIn(text: string): string {
  const lines = text.trim().split("\n");
  return (lines.find((line) => /^catalpa[\w-]*: |Error|ERROR/.test(line)) ?? lines[0]).replace(/^catalpa[\w-]*: /, "");
}

/** A signal to this process ends the child first, and then this process, as it would have without a handler. */
function runOnce({ executable = process.execPath, command }: Contender): Promise<Sample | { failure: Failure }> {
  return new Promise((resolve) => {
    let received: NodeJS.Signals | undefined;
    const onSignal = (signal: NodeJS.Signals): void => {
      received = signal;
      child.kill("SIGKILL");
    };
    for (const signal of SIGNALS) process.on(signal, onSignal);
    const startMs = performance.now();
    const child = spawn(executable, command, { stdio: ["ignore", "pipe", "pipe"] });
    let [output, errors] = ["", ""];
    child.stdout.setEncoding("utf8").on("data", (text: string) => (output += text));
    child.stderr.setEncoding("utf8").on("data", (text: string) => (errors += text));
    child.on("error", ({ code, message }: NodeJS.ErrnoException) => {
      errors = code === "ENOENT" ? `${executable} is not on the PATH.` : message;
    });
    child.on("close", (status, killer) => {
      const processMs = performance.now() - startMs;
      for (const signal of SIGNALS) process.off(signal, onSignal);
      // Ctrl-C goes to the child too, and its end may be seen first.
      const signal = received ?? (killer === "SIGINT" ? killer : undefined);
      if (signal) return void process.kill(process.pid, signal);
      const result = output.split("\n").findLast((line) => line.startsWith("{"));
      if (status === 0 && result) return resolve({ ...(JSON.parse(result) as Timing), processMs });
      const said = causeIn(`${errors}\n${output}`);
      const message = said || (killer ? `It was ended by ${killer}.` : `It ended with status ${status} and no result.`);
      resolve({ failure: { message, status: status === Exit.Usage ? Exit.Usage : Exit.Failure } });
    });
  });
}

/** Runs the contenders in turn, each in a fresh process, so that a slow spell of the machine falls on all alike. */
export async function runInTurn<S extends Sample = Sample>(
  contenders: readonly Contender[],
  rounds: number,
  progress?: (share: number) => void,
): Promise<Outcome<S>[]> {
  const outcomes: Outcome<S>[] = contenders.map(({ name }) => ({ name, samples: [] }));
  const runs = rounds * contenders.length;
  for (let run = 0; run < runs; run++) {
    const index = run % contenders.length;
    const { name, samples, failure } = outcomes[index];
    if (failure) continue;
    progress?.(run / runs);
    const ended = await runOnce(contenders[index]);
    outcomes[index] =
      "failure" in ended ? { name, samples: [], ...ended } : { name, samples: [...samples, ended as S] };
    // The others are only there to be held against the first.
    if (outcomes[0].failure) break;
  }
  return outcomes;
}

/** Returns the one checksum of all runs. Throws if they have several, or if the first contender failed. */
export function checkAgreement(outcomes: readonly Outcome[]): string {
  const { failure } = outcomes[0];
  if (failure) throw new CommandError(failure.message, failure.status);
  const answers = new Map(outcomes.flatMap(({ name, samples }) => samples.map(({ checksum }) => [checksum, name])));
  if (answers.size === 1) return outcomes[0].samples[0].checksum;
  throw new Error(
    `The checksums differ: ${[...answers].map(([checksum, name]) => `${checksum} on ${name}`).join(", ")}.`,
  );
}
