// `table-work.js <writes | mix> <index | recipe | sqlite> <rows>` works on a table with two indexes, and prints the time of that work.
// `table-work.js turns <call> <rows>` prints the longest turn of the event loop during a call that yields.

import { createReadStream, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { type Store, bool, createHeap, f64, json, record, string, tuple, u32 } from "@catalpa/gc";
import { load, openCheckpoints, save } from "@catalpa/gc/node";
import { readJson } from "@catalpa/json";

interface Order {
  town: string;
  at: number;
  price: number;
  note: string;
}

interface Table {
  get(id: number): Order | undefined;
  set(id: number, order: Order): void;
  countIn(town: string): number;
  /** The first so many from a time on. */
  since(at: number, count: number): Order[];
}

interface Database {
  exec(sql: string): void;
  prepare(sql: string): Record<"get" | "all" | "run", (...values: unknown[]) => never>;
}

const TOWNS = 1000;
const PAGE = 100;
const OrderType = record({ town: string, at: f64, price: f64, note: string });
const [work, contender, rows] = [process.argv[2], process.argv[3], Number(process.argv[4])];
const heap = createHeap();

let state = 1;
const random = (bound: number): number =>
  Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * bound);
const townOf = (): string => `Town ${random(TOWNS)}`;
const timeOf = (): number => 1.8e12 + random(3e10);
const orderOf = (id: number): Order => ({ town: townOf(), at: timeOf(), price: id / 4, note: `note ${id}` });

function* orders(): Generator<[number, Order]> {
  for (let id = 0; id < rows; id++) yield [id, orderOf(id)];
}

function take<T>(items: Iterable<T>, count: number, read: (item: T) => Order): Order[] {
  const taken: Order[] = [];
  for (const item of items) if (taken.push(read(item)) === count) break;
  return taken;
}

function withIndexes(): Table {
  const store = heap.store(u32, OrderType);
  const [byTown, byTime] = [store.index(string, ({ town }) => town), store.index(f64, ({ at }) => at)];
  return {
    get: (id) => store.get(id),
    set: (id, order) => void store.set(id, order),
    countIn: (town) => byTown.count({ from: town, through: town }),
    since: (from, count) => take(byTime.range({ from }), count, ([, order]) => order),
  };
}

/** A store for each index, which a batch keeps in step. */
function withStores(): Table {
  const store = heap.store(u32, OrderType);
  const [byTown, byTime] = [heap.sortedStore(tuple(string, u32), bool), heap.sortedStore(tuple(f64, u32), bool)];
  return {
    get: (id) => store.get(id),
    set: (id, order) =>
      heap.batch(() => {
        const old = store.get(id);
        if (old) byTown.delete([old.town, id]);
        if (old) byTime.delete([old.at, id]);
        store.set(id, order);
        byTown.set([order.town, id], true);
        byTime.set([order.at, id], true);
      }),
    countIn: (town) => byTown.count({ prefix: [town] }),
    since: (at, count) => take(byTime.range({ from: [at, 0] }), count, ([[, id]]) => store.get(id) as Order),
  };
}

function inSqlite(): Table {
  const { DatabaseSync } = createRequire(import.meta.url)("node:sqlite") as {
    DatabaseSync: new (path: string) => Database;
  };
  const database = new DatabaseSync(":memory:");
  database.exec(`CREATE TABLE orders (id INTEGER PRIMARY KEY, town TEXT, at REAL, price REAL, note TEXT);
    CREATE INDEX by_town ON orders (town); CREATE INDEX by_time ON orders (at)`);
  const [get, set, countIn, since] = [
    "SELECT town, at, price, note FROM orders WHERE id = ?",
    "INSERT INTO orders VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET town = excluded.town, at = excluded.at, price = excluded.price, note = excluded.note",
    "SELECT count(*) AS count FROM orders WHERE town = ?",
    "SELECT town, at, price, note FROM orders WHERE at >= ? ORDER BY at, id LIMIT ?",
  ].map((sql) => database.prepare(sql));
  return {
    get: (id) => get.get(id),
    set: (id, { town, at, price, note }) => set.run(id, town, at, price, note),
    countIn: (town) => (countIn.get(town) as { count: number }).count,
    since: (at, count) => since.all(at, count),
  };
}

/** Each write gives a row new keys in both indexes. Of a hundred steps of the mix, 60 are lookups, 30 writes, 5 counts and 5 ranges. */
function measureTable(): object {
  const table = { index: withIndexes, recipe: withStores, sqlite: inSqlite }[contender as "index"]();
  for (const [id, order] of orders()) table.set(id, order);
  const startMs = performance.now();
  let sum = 0;
  for (let step = 0; step < rows / 2; step++) {
    const [choice, id] = [work === "writes" ? 60 : random(100), random(rows)];
    if (choice < 60) sum += table.get(id)?.price ?? 0;
    else if (choice < 90) table.set(id, orderOf(id));
    else if (choice < 95) sum += table.countIn(townOf());
    else for (const { price } of table.since(timeOf(), PAGE)) sum += price;
  }
  return { wallMs: performance.now() - startMs, checksum: String(sum + table.countIn("Town 0")) };
}

type Orders = Store<typeof u32, typeof OrderType>;

/** Each prepares a call that yields. */
const CALLS: Record<string, (store: Orders) => Promise<() => Promise<unknown>>> = {
  fill: async () => () => heap.sortedStore(u32, OrderType).fill(orders()),
  buildIndex: async (store) => () => store.buildIndex(string, ({ town }) => town),
  save: async (store) => () => save("orders.catalpa", store),
  load: async (store) => (
    await save("orders.catalpa", store),
    () => load("orders.catalpa", heap, u32, OrderType, { sorted: true })
  ),
  async checkpoint(store) {
    const file = await openCheckpoints("orders.catalpa", store);
    await store.fill(orders());
    return () => file.close();
  },
  async readJson(store) {
    const chunks = Array.from(
      store,
      ([id, order], i) => `${i === 0 ? "{" : ","}"order ${id}":${JSON.stringify(order)}`,
    );
    writeFileSync("orders.json", `${chunks.join("")}}`);
    heap.cell(json, null).release();
    return () => readJson(heap, createReadStream("orders.json"));
  },
};

async function measureTurns(): Promise<object> {
  const call = await CALLS[contender](await heap.store(u32, OrderType).fill(orders()));
  const turns: number[] = [];
  const startMs = performance.now();
  let lastMs = startMs;
  const turn = (): void => {
    turns.push(-lastMs + (lastMs = performance.now()));
    timer = setImmediate(turn);
  };
  let timer = setImmediate(turn);
  await call();
  clearImmediate(timer);
  turns.push(-lastMs + (lastMs = performance.now()));
  return { wallMs: lastMs - startMs, longestMs: turns.reduce((a, b) => Math.max(a, b)), checksum: "0" };
}

console.log(JSON.stringify(work === "turns" ? await measureTurns() : measureTable()));
