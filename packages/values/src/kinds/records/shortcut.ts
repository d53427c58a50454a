// A shortcut for records whose fields have no parts. Its source is written for the
// record, so that V8 sees one name and one codec at each site. The walks do the same work where there is no shortcut.

import type { Ref } from "@catalpa/alloc";
import type { Packing } from "../../contract/codec.js";
import { Mismatch } from "../../contract/errors.js";
import { labelOf } from "../../contract/plain.js";
import { compile } from "../../memory/eval.js";
import { HEAVY, isLong } from "../../walks/memo.js";
import type { Variant } from "./variant.js";

export interface Shortcut {
  /** Reads each field once, and packs it before it reads the next. */
  pack(input: object, packing: Packing | undefined): Ref;
  /** Gives undefined for a record with a heavy part, which the walk may have met before. */
  unpack(ref: Ref): object | undefined;
}

/** Only numbers go into the source. The names are passed as arguments. */
function sourceFor({ tuple, owner }: Variant): string {
  const each = (line: (i: number, isRef: boolean) => string): string =>
    tuple.codecs.map((codec, i) => line(i, codec.words === 0)).join("\n");
  const word = (i: number): string => `(ref >>> 2) + ${tuple.wordOf(i)}`;
  return `const { stack } = memory;
    ${each((i) => `const name${i} = names[${i}], codec${i} = codecs[${i}];`)}
    return {
      pack(input, packing) {
        const depth = stack.depth;
        let field, value;
        try {
          ${each(
            (i, isRef) => `field = ${i}; value = input[name${i}];
              const item${i} = ${isRef ? `packing && isLong(value) ? packing.longField(codec${i}, value, input) :` : ""} codec${i}.pack(value);
              ${isRef ? `stack.push(item${i});` : ""}`,
          )}
          const ref = memory.allocate(type);
          ${each((i) => `codec${i}.write(${word(i)}, item${i});`)}
          return ref;
        } catch (error) {
          throw error instanceof Mismatch ? new Mismatch(error.message, labelOf(names[field])) : error;
        } finally {
          stack.unwind(depth);
        }
      },
      unpack(ref) {
        const plain = {};
        ${owner.tagKey === undefined ? "" : "plain[tagKey] = tag;"}
        ${each(
          (i, isRef) => `const item${i} = codec${i}.read(${word(i)});
            ${isRef ? `if (codec${i}.weigh(item${i}) >= ${HEAVY}) return;` : ""}
            plain[name${i}] = codec${i}.unpack(item${i});`,
        )}
        return plain;
      },
    };`;
}

/**
 * The shortcut for a variant. There is none if `eval` is forbidden, or if the variant has an invariant, a field with parts or a name
 * that objects inherit, or is a guest's type with references.
 */
export function shortcutFor(variant: Variant): Shortcut | undefined {
  const { fieldNames: names, name: tag, owner, tuple } = variant;
  const { memory, tagKey = "" } = owner;
  const { codecs, type } = tuple;
  if (variant.hasInvariant || variant.hasInheritedName || !codecs.every((codec) => codec.isLeaf)) return undefined;
  // A guest's references are checked as they are read.
  if (tuple.isAdopted && type.refs > 0) return undefined;
  return compile(sourceFor(variant), { names, codecs, memory, type, tagKey, tag, isLong, labelOf, Mismatch });
}
