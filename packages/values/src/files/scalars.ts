import type { Item } from "../contract/codec.js";
import type { ByteReader } from "./byte-reader.js";
import type { ByteWriter } from "./byte-writer.js";
import { FORMAT_VERSION } from "./layout.js";

/** How a value with no parts and no head is written. It is given its item, and read as its input. */
export interface ScalarFormat {
  write(to: ByteWriter, item: Item): void;
  read(from: ByteReader): unknown;
}

function fixed(size: number, accessor: "Uint8" | "Int8" | "Float32" | "BigInt64" | "BigUint64"): ScalarFormat {
  return {
    write(to, item) {
      const at = to.take(size);
      to.view[`set${accessor}`](at, item as never, true);
    },
    read: (from) => from.view[`get${accessor}`](from.take(size), true),
  };
}

/** Undefined for any other kind. A `oneOf` is read as the literal's number in the file. */
export function scalarFormatOf(kind: string, version: number = FORMAT_VERSION): ScalarFormat | undefined {
  if (version > 1 && (kind === "u8" || kind === "i8")) return fixed(1, kind === "u8" ? "Uint8" : "Int8");
  switch (kind) {
    case "bool":
      return { write: (to, item) => to.varint(item ? 1 : 0), read: (from) => from.choice(2) === 1 };
    case "u8":
    case "u16":
    case "u32":
    case "oneOf":
      return { write: (to, item) => to.varint(item as number), read: (from) => from.varint() };
    case "i8":
    case "i16":
    case "i32":
      return { write: (to, item) => to.signed(item as number), read: (from) => from.signed() };
    case "f64":
      return { write: (to, item) => to.number(item as number), read: (from) => from.number() };
    case "date":
      return { write: (to, item) => to.number(item as number), read: (from) => new Date(from.number()) };
    case "f32":
      return fixed(4, "Float32");
    case "i64":
      return fixed(8, "BigInt64");
    case "u64":
      return fixed(8, "BigUint64");
    default:
      return undefined;
  }
}
