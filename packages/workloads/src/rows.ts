import { checkArgument } from "@catalpa/pages/internal";
import { type Mutator, type Plain, bool, f64, i32, list, optional, record, string, valuesOn } from "@catalpa/values";
import { seededRandom } from "./random.js";
import { type Table, withUndoLog } from "./table.js";
import { type TwinWorkload, type WorkloadContext, checkSize, repeat } from "./workload.js";

const SIZE = { meaning: "rows", default: 1_000_000, min: 1, max: 20_000_000 };
const OPERATIONS_PER_TASK = 100;
const ROWS_PER_TASK = 50;
const TASKS_PER_SNAPSHOT = 200;

export const Customer = record({
  name: string,
  email: optional(string),
  balance: f64,
  isActive: bool,
  address: record({ city: string, zip: i32 }),
  tags: list(string),
});
export type PlainCustomer = Plain<typeof Customer>;

const NAMES = ["Ada", "José", "Søren", "Łucja", "美咲", "Олег", "Nkechi", "Zoë"];
const CITIES = ["Lagos", "São Paulo", "Kraków", "Osaka", "München", "Reykjavík", "Lima"];
const TAGS = ["new", "trade", "late", "vip", "café"];

function customer(n: number): PlainCustomer {
  const tags = [];
  for (let i = 0; i < n % 4; i++) tags.push(TAGS[(n + i) % TAGS.length]);
  const made: PlainCustomer = {
    name: `${NAMES[n % NAMES.length]} ${n.toString(36)}`,
    balance: n / 8,
    isActive: n % 5 > 0,
    address: { city: CITIES[n % CITIES.length], zip: n % 100_000 },
    tags,
  };
  if (n % 3 === 0) made.email = `c${n}@example.com`;
  return made;
}

function weigh(row: PlainCustomer | undefined): number {
  return row ? row.name.length + (row.email?.length ?? 0) + row.address.zip + row.tags.length : 0;
}

/** The `rows` workload on any implementation. Half of its operations go to an eighth of the keys. */
export function playRows(table: Table<number, PlainCustomer>, context: WorkloadContext): string {
  checkArgument("playRows", "a table", table, "get");
  checkArgument("playRows", "a workload's context", context, "size");
  const size = checkSize(context, SIZE);
  const tasks = Math.ceil(size / ROWS_PER_TASK);
  const fillShare = size / (size + tasks * OPERATIONS_PER_TASK);
  repeat(context, size, (i) => table.set(i, customer(i)), 0, fillShare);

  const random = seededRandom(1);
  const skewedKey = (): number => Math.floor((random(size) / size) ** 3 * size);
  let snapshot = table.snapshot();
  let sum = 0;
  const runTask = (task: number): void => {
    context.tasks?.start();
    if (task % TASKS_PER_SNAPSHOT === TASKS_PER_SNAPSHOT - 1) {
      snapshot.release();
      snapshot = table.snapshot();
    }
    for (let operation = 0; operation < OPERATIONS_PER_TASK; operation++) {
      const [key, choice] = [skewedKey(), random(20)];
      if (choice < 8) table.set(key, customer(key + task));
      else if (choice < 10) sum += Number(table.delete(key));
      else sum += weigh((choice === 10 ? snapshot : table).get(key));
    }
    context.tasks?.stop();
  };
  repeat(context, tasks, runTask, fillShare);
  snapshot.release();
  return String(sum);
}

export const rows: TwinWorkload = {
  name: "rows",
  description: "Reads, replaces and deletes rows of uneven shape, with skewed keys and a snapshot now and then",
  size: SIZE,
  run(heap: Mutator, context: WorkloadContext): string {
    using table = valuesOn(heap).store(i32, Customer);
    return playRows(table, context);
  },
  runPlain: (context: WorkloadContext): string => playRows(withUndoLog(new Map()), context),
};
