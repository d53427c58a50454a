import { type Token, i32, record, text } from "@catalpa/gc";

export const Product = record({ name: text, cents: i32 });

export interface Order {
  readonly token: Token;
  readonly codes: readonly string[];
}
