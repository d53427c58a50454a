// The same on a `Map`, to measure against. It takes ids to be dense, checks no product, has no index, and never shortens its journal.

import { createReadStream, existsSync } from "node:fs";
import { open as openFile } from "node:fs/promises";
import { createInterface } from "node:readline";
import type { Catalogue, Product, Version } from "./catalogue.js";

const LINES_PER_WRITE = 10_000;

export async function open(path: string, first: Iterable<[number, Product]>): Promise<Catalogue> {
  const products = new Map<number, Product>();
  /** For each version, what the ids held that have been written since. */
  const undoLogs = new Set<Map<number, Product | undefined>>();
  const unflushed: string[] = [];
  let lastId = 0;

  function write(id: number, product: Product | undefined): boolean {
    for (const log of undoLogs) if (!log.has(id)) log.set(id, products.get(id));
    lastId = Math.max(lastId, id);
    unflushed.push(`${JSON.stringify({ id, product })}\n`);
    return product ? Boolean(products.set(id, product)) : products.delete(id);
  }

  if (existsSync(path)) {
    for await (const line of createInterface(createReadStream(path))) {
      const { id, product } = JSON.parse(line) as { id: number; product?: Product };
      write(id, product);
      unflushed.pop();
    }
  } else {
    for (const [id, product] of first) write(id, product);
  }
  const journal = await openFile(path, "a");
  async function flush(): Promise<void> {
    while (unflushed.length > 0) await journal.write(unflushed.splice(0, LINES_PER_WRITE).join(""));
    await journal.datasync();
  }
  await flush();

  function version(): Version {
    const log = new Map<number, Product | undefined>();
    undoLogs.add(log);
    return {
      page(from, count) {
        const entries: [number, Product][] = [];
        for (let id = from; id <= lastId && entries.length < count; id++) {
          const product = log.has(id) ? log.get(id) : products.get(id);
          if (product) entries.push([id, product]);
        }
        return entries;
      },
      changesSince: () =>
        [...log].sort(([a], [b]) => a - b).map(([key, before]) => ({ key, before, after: products.get(key) })),
      release: () => void undoLogs.delete(log),
    };
  }

  const upTo: Catalogue["upTo"] = (price, offset, count) => {
    const found = [...products].filter(([, product]) => product.price <= price);
    found.sort(([a, first], [b, second]) => second.price - first.price || b - a);
    return { total: found.length, products: found.slice(offset, offset + count) };
  };

  const close = (): Promise<void> => flush().then(() => journal.close());
  return {
    get: (id) => products.get(id),
    set: write,
    delete: (id) => write(id, undefined),
    upTo,
    version,
    flush,
    close,
  };
}
