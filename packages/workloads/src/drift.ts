import { checkArgument } from "@catalpa/pages/internal";
import { type Mutator, i32, string, valuesOn } from "@catalpa/values";
import { seededRandom } from "./random.js";
import type { MutableTable } from "./table.js";
import { type TwinWorkload, type WorkloadContext, checkSize, repeat } from "./workload.js";

const SIZE = { meaning: "entries", default: 200_000, min: 1, max: 5_000_000 };
const WRITES_PER_ENTRY = 30;
const WRITES_PER_TASK = 100;
/** The values grow from the shortest to the longest and shrink again, so many times. */
const WAVES = 1.5;
const SHORTEST = 40;
const LONGEST = 400;
/** A quarter of the keys get only one write in so many. They hold on to values of every size that has been. */
const WRITES_PER_COLD_WRITE = 100;

/** The `drift` workload on any implementation. */
export function playDrift(cache: Pick<MutableTable<number, string>, "get" | "set">, context: WorkloadContext): string {
  checkArgument("playDrift", "a table", cache, "get");
  checkArgument("playDrift", "a workload's context", context, "size");
  const size = checkSize(context, SIZE);
  const tasks = Math.ceil((size * WRITES_PER_ENTRY) / WRITES_PER_TASK);
  const coldKeys = Math.floor(size / 4);
  const random = seededRandom(1);
  let sum = 0;
  const write = (key: number, length: number): void => {
    const value = `${key} `.padEnd(length, "drift");
    // Reading it also has V8 join its parts, as in a string that came from outside.
    sum += value.charCodeAt(length >> 1);
    cache.set(key, value);
  };
  repeat(context, size, (key) => write(key, SHORTEST), 0, 1 / WRITES_PER_ENTRY);

  const runTask = (task: number): void => {
    const height = 1 - Math.abs((((2 * WAVES * task) / tasks) % 2) - 1);
    const length = Math.round(SHORTEST + height * (LONGEST - SHORTEST));
    context.tasks?.start();
    for (let i = 0; i < WRITES_PER_TASK; i++) {
      write(i % WRITES_PER_COLD_WRITE === 0 ? random(coldKeys || 1) : coldKeys + random(size - coldKeys), length);
    }
    sum += (cache.get(random(size)) as string).length;
    context.tasks?.stop();
  };
  repeat(context, tasks, runTask, 1 / WRITES_PER_ENTRY);
  return String(sum);
}

export const drift: TwinWorkload = {
  name: "drift",
  description: "Rewrites a cache whose values slowly grow and shrink, and some of whose keys are seldom written",
  size: SIZE,
  run(heap: Mutator, context: WorkloadContext): string {
    using cache = valuesOn(heap).store(i32, string);
    return playDrift(cache, context);
  },
  runPlain: (context: WorkloadContext): string => playDrift(new Map(), context),
};
