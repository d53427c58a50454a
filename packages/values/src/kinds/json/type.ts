import { declare } from "../../contract/declaration.js";
import { f64 } from "../scalars/type.js";
import type { TextCodec } from "../texts/codec.js";
import { string } from "../texts/type.js";
import { JsonCodec } from "./codec.js";
import { JsonObject, type JsonType } from "./view.js";

/** Whatever `JSON.parse` can return. Objects keep the order of their keys, and it counts for equality. */
export const json: JsonType = declare(
  "json",
  (runtime) => new JsonCodec(runtime.codecFor(f64), runtime.codecFor(string) as TextCodec, JsonObject),
);
