import { labelOf } from "../contract/plain.js";
import { show } from "../contract/show.js";
import type { ByteReader } from "./byte-reader.js";
import { FileError } from "./errors.js";
import type { FileType, OwnType } from "./file-types.js";
import { isMap } from "./places.js";

/** A type of the file, and the type of this heap that its values are to have. */
export interface Match {
  /** The file's number for it. */
  readonly number: number;
  readonly saved: FileType;
  readonly own: OwnType;
  /** In the file's order. */
  readonly parts: Match[];
  /** The first place at which it occurs. */
  readonly path: string;
  /** Reads a value as an input for the own type. The decoder sets it. */
  read: (from: ByteReader) => unknown;
}

/** A path beyond this length keeps only its end. */
const MAX_PATH_UNITS = 400;

export function mismatch(path: string, problem: string): FileError {
  return new FileError("other-type", `The file has other types: ${path} ${problem}.`, path);
}

function stepTo({ kind, names }: FileType, part: number): string {
  if (kind === "record") return labelOf(names[part]);
  if (kind === "union") return `<${show(names[part])}>`;
  if (kind === "map" || kind === "sortedMap") return part === 0 ? "[].key" : "[].value";
  return kind === "tuple" ? `[${part}]` : kind === "list" || kind === "set" ? "[]" : "";
}

/** For each of the file's parts, the place of the own one. A type may have gained optional fields, variants and choices. */
function placesOf({ saved, own, path }: Match, version: number): number[] {
  const { kind, names, parts } = saved;
  if (kind !== own.kind) throw mismatch(path, `is ${show(kind)} there, and ${show(own.kind)} here`);
  if (saved.tag !== own.tag) throw mismatch(path, `has the tag ${show(saved.tag)} there, and ${show(own.tag)} here`);
  if (kind === "keys" && version === 1) return [];
  if (kind !== "record" && kind !== "union" && kind !== "oneOf") {
    if (kind === "either" ? parts.length <= own.parts.length : parts.length === own.parts.length)
      return parts.map((_, place) => place);
    throw mismatch(path, `has ${parts.length} parts there, and ${own.parts.length} here`);
  }
  const places = new Map(own.names.map((name, place) => [name, place]));
  const lost = names.findIndex((name) => !places.has(name));
  if (lost >= 0 && kind === "oneOf") throw mismatch(path, `has the literal ${show(names[lost])} there, and not here`);
  if (lost >= 0) throw mismatch(path + stepTo(saved, lost), "is there, and not here");
  const added = own.names.find(
    (name, i) => kind === "record" && own.parts[i].kind !== "optional" && !names.includes(name),
  );
  if (added !== undefined) throw mismatch(path + labelOf(added), "is not there, and is not optional here");
  return kind === "oneOf" ? [] : names.map((name) => places.get(name) as number);
}

/** A root of the file, its own type, and how errors name it. */
export type Root = readonly [number: number, own: OwnType, path: string];

/** Holds the file's types against the own ones, and returns every pair, the roots first. */
export function matchTypes(
  types: readonly FileType[],
  roots: readonly Root[],
  version: number,
): { roots: Match[]; all: Match[] } {
  const matches = new Map<string, Match>();
  const matchOf = (number: number, own: OwnType, path: string): Match => {
    const key = `${number} ${own.number}`;
    if (path.length > MAX_PATH_UNITS) path = `…${path.slice(-MAX_PATH_UNITS / 2)}`;
    if (!matches.has(key))
      matches.set(key, { number, saved: types[number], own, parts: [], path, read: () => undefined });
    return matches.get(key) as Match;
  };
  const rootMatches = roots.map((root) => matchOf(...root));
  for (const match of matches.values()) {
    const { saved, own, path } = match;
    placesOf(match, version).forEach((place, i) =>
      match.parts.push(matchOf(saved.parts[i], own.parts[place], path + stepTo(saved, i))),
    );
  }
  return { roots: rootMatches, all: [...matches.values()] };
}

/** Whether no type has changed, so that each value gets the order and the parts that it had. */
export function areUnchanged(matches: readonly Match[]): boolean {
  const isSame = ({ saved, own }: Match): boolean =>
    (saved.kind === "keys" || saved.parts.length === own.parts.length) &&
    saved.names.length === own.names.length &&
    saved.names.every((name, i) => name === own.names[i]);
  return matches.every(isSame) && new Set(matches.map(({ number }) => number)).size === matches.length;
}

/** The types that are part of a key of a store, a map or a set. */
export function partsOfKeys(storeKeys: readonly Match[], all: readonly Match[]): Set<Match> {
  const found = new Set([...storeKeys, ...all.filter(({ own }) => isMap(own)).map(({ parts }) => parts[0])]);
  // A set's iterator also visits what is added meanwhile.
  for (const { parts } of found) for (const part of parts) found.add(part);
  return found;
}
