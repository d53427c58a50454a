// What can be told of a file, and done with it, without its program.

import { show } from "../contract/show.js";
import type { Type } from "../contract/type.js";
import { either } from "../kinds/choices/type.js";
import { custom } from "../kinds/custom/type.js";
import { date } from "../kinds/dates/type.js";
import { dictionary } from "../kinds/dictionaries/type.js";
import { json } from "../kinds/json/type.js";
import { list } from "../kinds/lists/type.js";
import { type Literal, oneOf } from "../kinds/literals/type.js";
import { map, set, sortedMap } from "../kinds/maps/type.js";
import { nullable, optional } from "../kinds/optional/type.js";
import { record, union } from "../kinds/records/type.js";
import * as scalars from "../kinds/scalars/type.js";
import { bytes, text } from "../kinds/texts/type.js";
import { tuple } from "../kinds/tuples/type.js";
import { ByteReader } from "./byte-reader.js";
import { damaged } from "./errors.js";
import { type FileType, type FileTypes, readTypes } from "./file-types.js";
import { type Frame, FrameReader } from "./frames.js";

/** A type that is nested deeper than this is printed under a name of its own. */
const MAX_PRINTED_DEPTH = 8;
/** A type that is nested deeper than this cannot be declared. The count starts again at each record or union. */
const MAX_DECLARED_DEPTH = 256;

export interface Survey extends FileTypes {
  readonly bytes: number;
  /** The first is the whole save. Each has the bytes that it added, and the entries that there were after it. */
  readonly checkpoints: readonly { readonly bytes: number; readonly entries: number }[];
  /** For each member, its entries after the last checkpoint. */
  readonly entries: readonly number[];
  readonly tornBytes: number;
}

export async function readStart(frames: FrameReader): Promise<FileTypes> {
  await frames.readFileHeader();
  const { tag, payload } = (await frames.next()) as Frame;
  if (tag !== "TYPE") throw damaged("it does not start with its types");
  return readTypes(new ByteReader().open(payload).text(payload.length));
}

/** It checks every checksum, and reads no value. */
export async function surveyFile(chunks: AsyncIterator<unknown>): Promise<Survey> {
  const frames = new FrameReader(chunks);
  const types = await readStart(frames);
  const checkpoints: Survey["checkpoints"][number][] = [];
  const from = new ByteReader();
  let entries: number[] = [];
  for (let frame, start = 0; (frame = await frames.next()); start = frames.completeBytes) {
    if (frame.tag !== "DONE") continue;
    from.open(frame.payload);
    entries = types.members.map(() => from.varint());
    checkpoints.push({ bytes: frames.offset - start, entries: entries.reduce((sum, count) => sum + count) });
  }
  return { ...types, bytes: frames.offset, checkpoints, entries, tornBytes: frames.offset - frames.completeBytes };
}

function literalOf(name: string): Literal {
  const [kind, value] = [name.split(":", 1)[0], name.slice(name.indexOf(":") + 1)];
  if (kind === "bigint" && /^-?\d+$/.test(value)) return BigInt(value);
  return kind === "string" ? value : kind === "number" ? Number(value) : kind === "boolean" ? value === "true" : null;
}

/** The parts that its declaration has. */
function declaredParts({ kind, parts }: FileType, types: readonly FileType[]): readonly number[] {
  return kind === "json" || kind === "keys" ? [] : kind === "dictionary" ? (types[parts[1]]?.parts ?? []) : parts;
}

/** The roots as they would be declared, and then a line for each type that has been given a name. */
export function printTypes({ members, types }: FileTypes): { roots: string[][]; named: string[] } {
  const uses = new Map<number, number>();
  for (const number of [
    ...members.flatMap(({ roots }) => roots),
    ...types.flatMap((type) => declaredParts(type, types)),
  ])
    uses.set(number, (uses.get(number) ?? 0) + 1);
  const named = new Set<number>();
  const word = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : show(name));
  const print = (number: number, depth: number): string => {
    const { kind, names, tag } = types[number];
    const parts = declaredParts(types[number], types);
    if (kind === "oneOf") return `oneOf(${names.map((name) => show(literalOf(name))).join(", ")})`;
    if (parts.length === 0 && kind !== "record" && kind !== "tuple") return word(kind);
    if (depth > MAX_PRINTED_DEPTH || (depth > 0 && uses.get(number) !== 1)) return named.add(number) && `T${number}`;
    const printed = parts
      .map((part, i) => `${i in names ? `${word(names[i])}: ` : ""}${print(part, depth + 1)}`)
      .join(", ");
    if (kind === "union") return `union({ ${printed} }, { tag: ${show(tag)} })`;
    return kind === "record" ? `record({ ${printed} })` : `${word(kind)}(${printed})`;
  };
  return {
    roots: members.map(({ roots }) => roots.map((root) => print(root, 1))),
    named: Array.from(named, (number) => `T${number} = ${print(number, 0)}`),
  };
}

/**
 * For each member, types with which it loads. A custom type gives what it stores.
 * @param forText The type for a text or a string.
 */
export function declareTypes({ members, types }: FileTypes, forText: Type = text): Type[][] {
  const leaves: Record<string, Type> = { ...scalars, date, json, text: forText, bytes };
  const same = (value: unknown): never => value as never;
  const composers: Record<string, (...parts: Type[]) => Type> = {
    ...{ either, dictionary, list, map, set, sortedMap, nullable, optional, tuple },
    custom: (stored) => custom(stored, { encode: same, decode: same }),
  };
  const declared = new Map<number, Type>();
  const create = (type: FileType, depth: number): Type => {
    const { kind, names, parts, tag } = type;
    if (Object.hasOwn(leaves, kind)) return leaves[kind];
    if (kind === "oneOf") return oneOf(...names.map(literalOf));
    if (kind === "record" || kind === "union") {
      const members = {};
      names.forEach((name, i) =>
        Object.defineProperty(members, name, { enumerable: true, get: () => declare(parts[i], 0) }),
      );
      return kind === "record" ? record(members) : union(members, { tag });
    }
    if (!Object.hasOwn(composers, kind) || depth > MAX_DECLARED_DEPTH)
      throw damaged(`its type ${show(kind)} cannot be declared`);
    return composers[kind](...declaredParts(type, types).map((part) => declare(part, depth + 1)));
  };
  const declare = (number: number, depth: number): Type =>
    declared.get(number) ?? (declared.set(number, create(types[number], depth)).get(number) as Type);
  return members.map(({ roots }) => roots.map((root) => declare(root, 0)));
}
