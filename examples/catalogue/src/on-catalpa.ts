import { existsSync } from "node:fs";
import { createHeap, f64, list, record, string, u32 } from "@catalpa/gc";
import { load, openCheckpoints } from "@catalpa/gc/node";
import type { Catalogue, Product, Version } from "./catalogue.js";

const ProductType = record({ name: string, price: f64, stock: u32, tags: list(string) });

function take<T>(items: Iterable<T>, count: number): T[] {
  const taken: T[] = [];
  for (const item of items) if (taken.push(item) === count) break;
  return taken;
}

export async function open(path: string, first: Iterable<[number, Product]>): Promise<Catalogue> {
  const heap = createHeap();
  const products = existsSync(path)
    ? await load(path, heap, u32, ProductType, { sorted: true })
    : await heap.sortedStore(u32, ProductType).fill(first);
  const file = await openCheckpoints(path, products, { exclusive: true });
  const byPrice = await products.buildIndex(f64, ({ price }) => price);

  function version(): Version {
    const snapshot = products.snapshot();
    return {
      page: (from, count) => take(snapshot.range({ from }), count),
      changesSince: () => snapshot.diff(products),
      release: () => snapshot.release(),
    };
  }

  return {
    get: (id) => products.get(id),
    set: (id, product) => void products.set(id, product),
    delete: (id) => products.delete(id),
    upTo: (through, offset, count) => ({
      total: byPrice.count({ through }),
      products: take(byPrice.range({ through, offset, reverse: true }), count),
    }),
    version,
    flush: () => file.checkpoint(),
    close: () => file.close(),
  };
}
