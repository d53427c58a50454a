import { Recorder, measure, replayTrace } from "@catalpa/bench";
import { OutputFile } from "@catalpa/bench/internal/node";
import { openTrace, saveTrace } from "@catalpa/bench/node";
import { OptionError } from "@catalpa/pages";
import { type Picture, type Workload, type WorkloadContext, workloads } from "@catalpa/workloads";
import { Argument, type Command } from "commander";
import { checkDistinctFiles } from "./artifacts.js";
import type { Collector, CommandHeap } from "./collector.js";
import { type MeasureFlags, addMeasureFlags, measureAndPrint } from "./measured.js";
import { printLine } from "./output.js";
import { withProgress } from "./progress.js";
import { type WorkloadChoice, type WorkloadFlags, addWorkloadFlags, chooseWorkload } from "./workload-choice.js";

interface RunFlags extends MeasureFlags, WorkloadFlags {
  readonly record?: string;
  readonly output?: string;
}

async function savePicture(file: OutputFile, { width, height, rgb }: Picture): Promise<void> {
  const { encode } = await import("fast-png");
  file.write(encode({ width, height, data: rgb, channels: 3 }));
  file.commit();
}

/** Runs the program once more, on a recorder's heap, so that recording has no part in the measured run. */
async function record(path: string, workload: Workload, context: WorkloadContext, checksum: string): Promise<void> {
  const recorder = new Recorder();
  await withProgress("recording", ({ show }) => {
    const recorded = workload.run(recorder.heap, { ...context, tasks: recorder.tasks, progress: show });
    if (recorded !== checksum) throw new Error(`The recorded run gave the checksum ${recorded}, not ${checksum}.`);
  });
  await withProgress("saving", ({ show }) => saveTrace(path, recorder.finish(show)));
}

async function run(collector: Collector, choice: WorkloadChoice, flags: RunFlags): Promise<void> {
  const { workload, resultFields, title } = choice;
  checkDistinctFiles({
    input: flags.input,
    record: flags.record,
    output: flags.output,
    timeline: flags.timeline,
    report: flags.report,
  });
  const heap = collector.createHeap(flags);
  // A path that cannot be written is better found before the run than after it.
  if (flags.record !== undefined) new OutputFile(flags.record)[Symbol.dispose]();
  if (flags.output !== undefined && workload.heeds !== "show") {
    throw new OptionError("output", `is not for ${workload.name}, which draws nothing.`);
  }
  using pictureFile = flags.output === undefined ? undefined : new OutputFile(flags.output);
  const context = await choice.load();

  await measureAndPrint(collector, heap, title, flags, async (options) => {
    let picture: Picture | undefined;
    let hasPrinted = false;
    const result = await withProgress(workload.name, ({ show: progress, hide }) => {
      const print = (line: string): void => {
        hide();
        printLine(line);
        hasPrinted = true;
      };
      const own = {
        ...context,
        print: flags.json ? undefined : print,
        progress,
        show: (drawn: Picture) => (picture = drawn),
      };
      return measure(heap, {
        ...options,
        workload: workload.name,
        program: (tasks) => choice.run(heap, { ...own, tasks }),
      });
    });
    if (pictureFile && picture) await savePicture(pictureFile, picture);
    if (flags.record !== undefined) await record(flags.record, workload, context, result.checksum);
    if (hasPrinted) printLine("");
    return { ...result, ...resultFields };
  });
}

async function replay(collector: Collector, path: string, flags: MeasureFlags): Promise<void> {
  checkDistinctFiles({ trace: path, timeline: flags.timeline, report: flags.report });
  const heap = collector.createHeap(flags);
  await measureAndPrint(collector, heap, openTrace(path).name, flags, (options) =>
    withProgress("replaying", ({ show }) => replayTrace(heap, openTrace(path, show), options)),
  );
}

export function addRunCommands<Heap extends CommandHeap>(program: Command, collector: Collector<Heap>): void {
  const runCommand = program
    .command("run")
    .description("run a workload, and report its pauses and memory")
    .addArgument(new Argument("<workload>", "which program to run").choices(workloads.map(({ name }) => name)));
  addWorkloadFlags(runCommand)
    .option("--record <trace>", "also save the run as a trace, gzipped if it ends in .gz")
    .option("--output <file>", "save the raytracer's picture as a PNG");
  addMeasureFlags(runCommand, collector).action((name: string, flags: RunFlags) =>
    run(collector, chooseWorkload(name, flags) as WorkloadChoice, flags),
  );

  const replayCommand = program
    .command("replay")
    .description("replay a trace, and report its pauses and memory")
    .argument("<trace>", "a file, gzipped or not, or - for standard input");
  addMeasureFlags(replayCommand, collector).action((path: string, flags: MeasureFlags) =>
    replay(collector, path, flags),
  );
}
