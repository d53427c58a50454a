import { type SharedSnapshot, openShared, text } from "@catalpa/gc";
import { type Order, Product } from "./catalogue.js";

/** Opening takes longer than a lookup, so the worker keeps a version open until it is sent another. */
let open: { readonly id: string; readonly products: SharedSnapshot<typeof text, typeof Product> } | undefined;

export default function total({ token, codes }: Order): number {
  if (open?.id !== token.id) {
    const products = openShared(token, text, Product);
    open?.products.release();
    open = { id: token.id, products };
  }
  const { products } = open;
  return codes.reduce((cents, code) => cents + (products.get(code)?.cents ?? 0), 0);
}
