// The paper's server: tasks of three kinds on one heap. Each kind's task is the same every time, so any spread in its
// times comes from the runtime.

import { checkChoice } from "@catalpa/pages/checks";
import { db } from "./db/index.js";
import { CHECKSUM_START, addTextToChecksum, showChecksum } from "./digest.js";
import { nbody } from "./nbody.js";
import { seededRandom } from "./random.js";
import { raytracer } from "./raytracer/index.js";
import { type TwinWorkload, type WorkloadContext, checkSize, repeat } from "./workload.js";

const SIZE = { meaning: "tasks", default: 30, min: 0, max: 1_000_000 };

/** Each size takes 50 to 80 ms on the machine of `docs/performance.md`. */
const KINDS: readonly (readonly [TwinWorkload, number])[] = [
  [nbody, 50_000],
  [raytracer, 220],
  [db, 14_000],
];

function play(run: (workload: TwinWorkload, context: WorkloadContext) => string, context: WorkloadContext): string {
  const count = checkSize(context, SIZE);
  const worklist = Array.from({ length: count }, (_, i) => KINDS[Math.floor((i * KINDS.length) / count)]);
  if (checkChoice("order", context.order ?? "shuffled", ["isolated", "shuffled"]) === "shuffled") {
    const random = seededRandom(6);
    for (let i = count - 1; i > 0; i--) {
      const j = random(i + 1);
      [worklist[i], worklist[j]] = [worklist[j], worklist[i]];
    }
  }

  // A sum, so that the order makes no difference.
  let checksum = 0;
  repeat(context, count, (i) => {
    const [workload, size] = worklist[i];
    context.tasks?.start(workload.name);
    const answer = run(workload, { size });
    context.tasks?.stop();
    checksum = (checksum + addTextToChecksum(CHECKSUM_START, answer)) | 0;
  });
  return showChecksum(checksum);
}

export const server: TwinWorkload = {
  name: "server",
  description: "Runs tasks of 50 to 80 ms from nbody, raytracer and db",
  size: SIZE,
  heeds: "order",
  run: (heap, context) => play((workload, own) => workload.run(heap, own), context),
  runPlain: (context) => play((workload, own) => workload.runPlain(own), context),
};
