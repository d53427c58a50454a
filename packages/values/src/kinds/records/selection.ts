import type { Ref } from "@catalpa/alloc";
import type { Codec, ValueReader } from "../../contract/codec.js";
import { show } from "../../contract/show.js";
import { unpack } from "../../walks/fold.js";
import { RecordCodec } from "./codec.js";
import type { RecordForm } from "./flat.js";
import type { Variant } from "./variant.js";

function variantWith(codec: Codec, names: readonly string[]): Variant {
  if (!(codec instanceof RecordCodec) || codec.tagKey !== undefined) {
    throw new TypeError(`Only the fields of a record can be selected, and these values are of the type ${codec.name}.`);
  }
  const [variant] = codec.variants;
  const { fieldNames } = variant;
  for (const name of names) {
    if (fieldNames.includes(name)) continue;
    throw new TypeError(
      `There is no field ${show(name)} to select. The fields are: ${fieldNames.map(show).join(", ")}.`,
    );
  }
  return variant;
}

/** Reads one field of a record, as itself. */
export function pluckField(codec: Codec, name: string): ValueReader {
  const { fieldNames, tuple } = variantWith(codec, [name]);
  const field = fieldNames.indexOf(name);
  return {
    ofItem: (item) => unpack(tuple.codecs[field], tuple.get(item as Ref, field)),
    ofFlat: (codec.flat as RecordForm | undefined)?.readerOfField(field),
  };
}

/** Reads some fields of a record, and builds nothing else. */
export function selectFields(codec: Codec, names: readonly string[]): ValueReader {
  const variant = variantWith(codec, names);
  const { fieldNames, tuple } = variant;
  const isWanted = fieldNames.map((name) => names.includes(name));
  return {
    ofItem: (item) =>
      // A custom field may allocate.
      codec.runtime.operate(() => {
        codec.keep(item);
        const read = (part: Codec, i: number): unknown =>
          isWanted[i] ? unpack(part, tuple.get(item as Ref, i)) : undefined;
        return variant.assemble(tuple.codecs.map(read));
      }),
    ofFlat: (codec.flat as RecordForm | undefined)?.readerOf(isWanted),
  };
}
