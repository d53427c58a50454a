import { checkArgument } from "@catalpa/pages/internal";
import { type Mutator, type Plain, f64, i32, record, text, valuesOn } from "@catalpa/values";
import { seededRandom } from "./random.js";
import type { MutableTable } from "./table.js";
import { type TwinWorkload, type WorkloadContext, checkSize, repeat } from "./workload.js";

const SIZE = { meaning: "entries", default: 2_000_000, min: 1, max: 40_000_000 };
const TASKS = 30_000;
const OPERATIONS_PER_TASK = 100;

export const StoreRow = record({ id: i32, price: f64, qty: i32, note: text });
export type PlainStoreRow = Plain<typeof StoreRow>;

export function storeRow(i: number): PlainStoreRow {
  return { id: i, price: i * 0.5 + 0.25, qty: i & 255, note: "note-" + i.toString(36) + "-" + (i % 97) };
}

/** The `store` workload on any implementation, so that others can be compared. */
export function playStore(
  rows: Pick<MutableTable<string, PlainStoreRow>, "get" | "set">,
  context: WorkloadContext,
): string {
  checkArgument("playStore", "a table", rows, "get");
  checkArgument("playStore", "a workload's context", context, "size");
  const size = checkSize(context, SIZE);
  const fillShare = size / (size + TASKS * OPERATIONS_PER_TASK);
  repeat(context, size, (i) => rows.set("key-" + i, storeRow(i)), 0, fillShare);

  const random = seededRandom(1);
  let sum = 0;
  const runTask = (task: number): void => {
    context.tasks?.start();
    for (let operation = 0; operation < OPERATIONS_PER_TASK; operation++) {
      const i = random(size);
      if (operation % 2 === 1) rows.set("key-" + i, storeRow(i + task));
      else sum += (rows.get("key-" + i) as PlainStoreRow).qty;
    }
    context.tasks?.stop();
  };
  repeat(context, TASKS, runTask, fillShare);
  return String(sum);
}

export const store: TwinWorkload = {
  name: "store",
  description: "Fills a store with records, then reads and replaces them at random",
  size: SIZE,
  run(heap: Mutator, context: WorkloadContext): string {
    using rows = valuesOn(heap).store(text, StoreRow);
    return playStore(rows, context);
  },
  runPlain: (context: WorkloadContext): string => playStore(new Map(), context),
};
