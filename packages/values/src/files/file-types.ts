import type { Codec } from "../contract/codec.js";
import type { DictionaryCodec } from "../kinds/dictionaries/codec.js";
import type { JsonCodec } from "../kinds/json/codec.js";
import type { Literal, LiteralCodec } from "../kinds/literals/type.js";
import type { RecordCodec } from "../kinds/records/codec.js";
import type { Variant } from "../kinds/records/variant.js";
import { damaged } from "./errors.js";

/** A type as a file records it. */
export interface FileType {
  /** The name of the function or constant that declares it, or `keys` for those of a dictionary. */
  readonly kind: string;
  /** Other types, by their numbers. A union's are records. */
  readonly parts: readonly number[];
  /** Those of a record's fields or a union's variants, or the literals of a `oneOf`. */
  readonly names: readonly string[];
  readonly tag?: string;
}

/** One store or cell of a file. */
export interface Member {
  /** There is none in a file of one store or cell. */
  readonly name?: string;
  readonly holds: "store" | "sortedStore" | "cell";
  /** The numbers of a store's key and value, or of a cell's type. */
  readonly roots: readonly number[];
}

/** What the first frame says. */
export interface FileTypes {
  readonly members: readonly Member[];
  readonly types: readonly FileType[];
  /** Who means to append checkpoints. A file of version 2 has none without it. */
  readonly writer?: string;
}

/** A type of this heap, in the terms of a file. */
export interface OwnType extends Omit<FileType, "parts"> {
  readonly number: number;
  readonly codec: Codec;
  readonly parts: OwnType[];
  /** For a record, and for each part of a union. */
  readonly variant?: Variant;
}

function nameOfLiteral(literal: Literal): string {
  return literal === null ? "null" : `${typeof literal}:${literal}`;
}

/** The types that some codecs are made of, by number. Theirs come first, unless one is given twice. */
export function ownTypesOf(codecs: readonly Codec[]): { roots: OwnType[]; all: OwnType[] } {
  const known = new Map<object, [type: OwnType, findParts: () => OwnType[]]>();
  const add = (key: object, type: Omit<OwnType, "number" | "parts">, findParts: () => OwnType[]): OwnType => {
    if (!known.has(key)) known.set(key, [{ ...type, number: known.size, parts: [] }, findParts]);
    return known.get(key)?.[0] as OwnType;
  };
  const ofVariant = (variant: Variant): OwnType =>
    add(variant, { kind: "record", codec: variant.owner, names: variant.fieldNames, variant }, () =>
      variant.tuple.codecs.map(of),
    );
  const ofKeys = ({ keys }: DictionaryCodec): OwnType =>
    add(keys, { kind: "keys", codec: keys.names, names: [] }, () => [of(keys.names), of(keys.numbers)]);

  function of(codec: Codec): OwnType {
    const type = { kind: codec.name === "string" ? "text" : codec.name, codec, names: [] };
    switch (type.kind) {
      case "record":
        return ofVariant((codec as RecordCodec).variants[0]);
      case "union": {
        const { variants, tagKey: tag } = codec as RecordCodec;
        return add(codec, { ...type, tag, names: variants.map(({ name }) => name) }, () => variants.map(ofVariant));
      }
      case "oneOf":
        return add(codec, { ...type, names: (codec as LiteralCodec).literals.map(nameOfLiteral) }, () => []);
      case "dictionary":
        return add(codec, type, () => [ofKeys(codec as DictionaryCodec), of((codec as DictionaryCodec).values)]);
      case "json": {
        const { dictionaries } = codec as JsonCodec;
        return add(codec, type, () => [dictionaries.keys.names.element, dictionaries.values, dictionaries].map(of));
      }
      default:
        return add(codec, type, () => codec.describe()[1].map(of));
    }
  }

  const roots = codecs.map(of);
  // A map's iterator also visits what is added meanwhile.
  const all = Array.from(known.values(), ([type, findParts]) => (type.parts.push(...findParts()), type));
  return { roots, all };
}

/** It is JSON in ASCII. */
export function writeTypes(members: readonly Member[], all: readonly OwnType[], writer: string | undefined): string {
  const types = all.map(({ kind, parts, names, tag }) => ({
    kind,
    parts: parts.map(({ number }) => number),
    names,
    tag,
  }));
  return JSON.stringify({ writer, ...(members[0].name === undefined ? members[0] : { members }), types }).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function readTypes(text: string): FileTypes {
  try {
    const { holds, roots, members: named, types, writer } = JSON.parse(text) as FileTypes & Member;
    const members = named ?? [{ holds, roots }];
    const areTypes = (numbers: readonly number[]): boolean =>
      numbers.every((number) => Number.isInteger(number) && number in types);
    const areNames = (names: readonly unknown[]): boolean =>
      names.every((name) => typeof name === "string") && new Set(names).size === names.length;
    const isType = ({ kind, parts, names, tag = "" }: FileType): boolean =>
      areTypes(parts) &&
      areNames(names) &&
      [kind, tag].every((name) => typeof name === "string") &&
      (kind === "oneOf" || names.length === (kind === "record" || kind === "union" ? parts.length : 0));
    const isMember = ({ holds, roots }: Member): boolean =>
      roots.length === (holds === "cell" ? 1 : holds === "store" || holds === "sortedStore" ? 2 : NaN) &&
      areTypes(roots);
    const hasMembers =
      members.length > 0 && members.every(isMember) && (!named || areNames(named.map(({ name }) => name)));
    if (hasMembers && types.every(isType) && typeof (writer ?? "") === "string") return { members, types, writer };
  } catch {
    // Whatever is missing, or is of another kind, is the same fault.
  }
  throw damaged("its types cannot be read");
}
