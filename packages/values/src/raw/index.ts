import { arrays } from "./arrays.js";
import { collections } from "./collections.js";
import { converter } from "./converter.js";
import { f32, f64, i32, list, map, nullable, ref, text, u32 } from "./fields.js";
import { record } from "./record.js";

/** The raw level: records as plain addresses, which only stress mode checks. */
export const raw = Object.freeze({
  record,
  ref,
  nullable,
  i32,
  u32,
  f32,
  f64,
  list,
  text,
  map,
  collections,
  converter,
  arrays,
});
