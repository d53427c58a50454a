import { declare } from "../../contract/declaration.js";
import type { Type } from "../../contract/type.js";
import { BytesCodec, TextCodec } from "./codec.js";
import { Bytes, Text } from "./view.js";

/** Any string. A scope sees it as a `Text`, which is sliced and edited in place. */
export const text: Type<string, string | Text, Text> = declare(
  "text",
  (runtime) => new TextCodec(runtime, "text", Text),
);
/** Stored like `text`, but a scope reads it as a JavaScript string. For names and keys. */
export const string: Type<string, string | Text, string> = declare(
  "string",
  (runtime) => new TextCodec(runtime, "string", Text),
);
export const bytes: Type<Uint8Array<ArrayBuffer>, Uint8Array | Bytes, Bytes> = declare(
  "bytes",
  (runtime) => new BytesCodec(runtime, "bytes", Bytes),
);
