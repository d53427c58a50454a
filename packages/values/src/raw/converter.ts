import type { Mutator, ObjectType } from "@catalpa/alloc";
import type { Codec, Item } from "../contract/codec.js";
import type { Type } from "../contract/type.js";
import { OptionalCodec } from "../kinds/optional/codec.js";
import { RecordCodec } from "../kinds/records/codec.js";
import { FloatCodec } from "../kinds/scalars/codec.js";
import { runtimeOf } from "../owners/runtime.js";
import { unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";

/** Turns the values of one type into what compiled code works with, and back. A scalar is itself, and the rest references. */
export interface RawConverter {
  readonly valueType: "i32" | "i64" | "f64";
  readonly isReference: boolean;
  readonly isNullable: boolean;
  /** Puts an input on the heap. A reference is valid until the next allocation. `name` starts the path in an error. */
  readonly toRaw: (input: unknown, name: string) => unknown;
  readonly toPlain: (value: unknown) => unknown;
  /** The value in the current scope. */
  readonly view: (value: unknown) => unknown;
  /**
   * Has a record or a union use object types that are defined already, by the names of its variants, or `""` for a record.
   * Call it before the type's first use. Throws if a layout is not that of the fields: references, and then scalars.
   * @internal
   */
  readonly adopt: (types: ReadonlyMap<string, ObjectType>) => void;
}

/** What compiled code has given. WebAssembly has only signed integers. */
function itemOf(codec: Codec, value: unknown): Item {
  codec.checkFromGuest(value as Item);
  return codec.fromGuest(value);
}

export function converter(heap: Mutator, type: Type): RawConverter {
  const codec = runtimeOf(heap).codecFor(type);
  codec.memory.moves.isSeenRaw = true;
  return {
    valueType: codec instanceof FloatCodec ? "f64" : codec.words < 2 ? "i32" : "i64",
    isReference: codec.words === 0,
    isNullable: codec instanceof OptionalCodec,
    toRaw: (input, name) => pack(codec, input, name),
    toPlain: (value) => unpack(codec, itemOf(codec, value)),
    view: (value) => codec.view(itemOf(codec, value)),
    adopt(types) {
      if (!(codec instanceof RecordCodec))
        throw new TypeError(`Only a record or a union has object types of its own, and a ${codec.name} has none.`);
      codec.adopt(types);
    },
  };
}
