export interface Product {
  name: string;
  price: number;
  stock: number;
  tags: string[];
}

export interface Change {
  readonly key: number;
  readonly before: Product | undefined;
  readonly after: Product | undefined;
}

/** The products as they were at one time. */
export interface Version {
  /** So many, in the order of their ids. */
  page(from: number, count: number): [id: number, product: Product][];
  changesSince(): Iterable<Change>;
  release(): void;
}

export interface Catalogue {
  get(id: number): Product | undefined;
  /** Throws a `TypeError` for what is no product. */
  set(id: number, product: Product): void;
  delete(id: number): boolean;
  /** So many of the products that cost at most `price`, the dearest first, after `offset` of them. `total` counts them all. */
  upTo(price: number, offset: number, count: number): { total: number; products: [id: number, product: Product][] };
  version(): Version;
  /** Puts all writes so far on the disk. */
  flush(): Promise<unknown>;
  close(): Promise<void>;
}

export function sampleProduct(id: number): Product {
  return {
    name: `Product ${id}`,
    price: (id % 9973) / 4,
    stock: id % 200,
    tags: [`aisle ${id % 50}`, `brand ${id % 997}`],
  };
}

export function* sampleProducts(count: number): Generator<[number, Product]> {
  for (let id = 0; id < count; id++) yield [id, sampleProduct(id)];
}
