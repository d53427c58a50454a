import { existsSync } from "node:fs";
import { createHeap, f64, list, record, string, u32 } from "@catalpa/gc";
import { load, openCheckpoints } from "@catalpa/gc/node";
import type { Catalogue, Product, Version } from "./catalogue.js";

const ProductType = record({ name: string, price: f64, stock: u32, tags: list(string) });

export async function open(path: string, first: Iterable<[number, Product]>): Promise<Catalogue> {
  const heap = createHeap();
  const products = existsSync(path)
    ? await load(path, heap, u32, ProductType, { sorted: true })
    : heap.sortedStore(u32, ProductType, first);
  const file = await openCheckpoints(path, products);

  function version(): Version {
    const snapshot = products.snapshot();
    return {
      page(from, count) {
        const entries: [number, Product][] = [];
        for (const entry of snapshot.range({ from })) if (entries.push(entry) === count) break;
        return entries;
      },
      changesSince: () => snapshot.diff(products),
      release: () => snapshot.release(),
    };
  }

  return {
    get: (id) => products.get(id),
    set: (id, product) => void products.set(id, product),
    delete: (id) => products.delete(id),
    version,
    flush: () => file.checkpoint(),
    close: () => file.close(),
  };
}
