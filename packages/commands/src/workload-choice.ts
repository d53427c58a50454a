import { InputError } from "@catalpa/bench";
import { readJsonFile } from "@catalpa/bench/node";
import { OptionError } from "@catalpa/pages";
import { checkChoice, checkInteger } from "@catalpa/pages/checks";
import { checkArgument } from "@catalpa/pages/internal";
import { type Workload, type WorkloadContext, workloads } from "@catalpa/workloads";
import { type Command, Option } from "commander";
import { parseCount } from "./flags.js";

const ORDERS = ["isolated", "shuffled"] as const;

export interface WorkloadFlags {
  readonly size?: number;
  /** The path of a file, or `-`. */
  readonly input?: string;
  readonly order?: WorkloadContext["order"];
}

/** A workload, and what it is to work on. */
export interface WorkloadChoice {
  readonly workload: Workload;
  /** The size or the input, as a result names it. */
  readonly resultFields: WorkloadFlags;
  readonly title: string;
  /** Reads the input, if there is one. */
  load(): Promise<WorkloadContext>;
  /** The workload's own, with the file's name added to an error in the input. */
  readonly run: Workload["run"];
}

/** Adds `--size`, `--input` and `--order`. */
export function addWorkloadFlags(command: Command): Command {
  checkArgument("addWorkloadFlags", "a command of commander's", command, "addOption");
  return command
    .option("--size <n>", "how large a problem to solve", parseCount)
    .addOption(new Option("--input <file>", "a JSON file, gzipped or not, or - for standard input").conflicts("size"))
    .addOption(new Option("--order <order>", "of the server's tasks (default: shuffled)").choices(ORDERS));
}

/** Undefined if no workload has this name. Throws an `OptionError` if the flags do not suit it. */
export function chooseWorkload(
  name: string,
  { size: givenSize, input, order }: WorkloadFlags = {},
): WorkloadChoice | undefined {
  const workload = workloads.find((candidate) => candidate.name === name);
  if (!workload) return undefined;
  const size = checkInteger("size", givenSize ?? workload.size.default, workload.size.min, workload.size.max);
  if (order !== undefined && workload.heeds !== "order") throw new OptionError("order", `is not for ${name}.`);
  if (order !== undefined) checkChoice("order", order, ORDERS);
  if (input === undefined) {
    const fields = order === undefined ? { size } : { size, order };
    return {
      workload,
      resultFields: fields,
      title: `${name}, size ${size}`,
      load: async () => fields,
      run: workload.run,
    };
  }
  if (!workload.input) throw new OptionError("input", `is not for ${name}, which takes --size.`);
  if (givenSize !== undefined) throw new OptionError("input", "cannot be given with --size.");
  const run: Workload["run"] = (heap, context) => {
    try {
      return workload.run(heap, context);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${input}: ${error.message}`) : error;
    }
  };
  const load = async (): Promise<WorkloadContext> => ({ size, input: await readJsonFile(input) });
  return { workload, resultFields: { input }, title: `${name} of ${input}`, load, run };
}
