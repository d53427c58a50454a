import { createHeap, text } from "@catalpa/gc";
import { Piscina } from "piscina";
import { type Order, Product } from "./catalogue.js";

const PRODUCTS = 100_000;
const VERSIONS = 50;
const ORDERS_PER_VERSION = 40;
const CHANGES_PER_VERSION = 2000;

using heap = createHeap({ backing: "shared", nurseryBytes: 2 ** 20 });
const products = heap.store(text, Product);
const anyCode = (): string => `sku-${Math.floor(Math.random() * PRODUCTS)}`;
for (let i = 0; i < PRODUCTS; i++) products.set(`sku-${i}`, { name: `Product ${i}`, cents: 100 + (i % 900) });

const pool = new Piscina<Order, number>({
  filename: new URL("worker.js", import.meta.url).href,
  minThreads: 4,
  maxThreads: 4,
});

for (let version = 0; version < VERSIONS; version++) {
  // The lease lasts until this version's orders are answered, so no worker gets a token that has been released.
  using lease = heap.share(products);
  const orders = Array.from({ length: ORDERS_PER_VERSION }, () => Array.from({ length: 20 }, anyCode));
  const expected = orders.map((codes) => codes.reduce((cents, code) => cents + (products.get(code)?.cents ?? 0), 0));
  const totals = Promise.all(orders.map((codes) => pool.run({ token: lease.token, codes })));

  // The workers go on seeing the prices that they were sent.
  for (let i = 0; i < CHANGES_PER_VERSION; i++) products.set(anyCode(), { name: "On sale", cents: version + i });
  if ((await totals).join() !== expected.join()) throw new Error("A worker has seen other prices.");
}

await pool.destroy();
heap.collectAll();
console.log(
  `${VERSIONS * ORDERS_PER_VERSION} orders priced over ${VERSIONS} versions; ${heap.stats().leases} leases left.`,
);
