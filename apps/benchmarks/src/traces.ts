import { Recorder, type TraceEvent } from "@catalpa/bench";
import { saveTrace } from "@catalpa/bench/node";
import type { Workload } from "@catalpa/workloads";

/** The types and checks come once, so that every length has the same checksum. */
function* repeated(events: Iterable<TraceEvent>, times: number): Generator<TraceEvent> {
  yield* events;
  for (let pass = 1; pass < times; pass++) {
    for (const event of events) if (event[0] !== "type" && event[0] !== "check") yield event;
  }
}

/** Saves a workload's recording, played `times` over: a longer trace with the same live data. */
export function saveRecording(path: string, workload: Workload, size: number, times: number): void {
  const recorder = new Recorder();
  workload.run(recorder.heap, { size, tasks: recorder.tasks });
  saveTrace(path, repeated(recorder.finish(), times));
}
