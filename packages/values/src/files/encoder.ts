import { NULL, type Ref } from "@catalpa/alloc";
import type { CompositeCodec, Item, Part, Parts } from "../contract/codec.js";
import { partsOf } from "../contract/flat-value.js";
import type { DictionaryCodec } from "../kinds/dictionaries/codec.js";
import { keysOn } from "../kinds/dictionaries/keys.js";
import type { ListCodec } from "../kinds/lists/codec.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import type { RopeCodec } from "../kinds/texts/codec.js";
import { ByteWriter } from "./byte-writer.js";
import type { OwnType } from "./file-types.js";
import { Head, JsonHead, MAX_NESTING } from "./layout.js";
import { type ScalarFormat, scalarFormatOf } from "./scalars.js";

/** A part of this size, or nested half as deep as a reader allows, becomes a definition. So no frame is much larger. */
const MAX_INLINE_BYTES = 16 * 1024;
/** A shared part of this size is written once. With many of them the size rises, so that the table stays small. */
const MIN_SHARED_BYTES = 32;
const MAX_SMALL_SHARED = 2 ** 17;
const MIN_LARGE_SHARED_BYTES = 4096;

/** A value with a head, whose parts are being written. */
interface Open {
  readonly type: OwnType;
  /** The object, if it may be met again. */
  readonly shared: Ref | undefined;
  readonly start: number;
  readonly definedBefore: number;
  /** The parts take these in turn. */
  types: readonly OwnType[];
  parts: Part[];
  /** Whether the parts are nodes of its own tree. */
  hasPieces: boolean;
  /** For a map's leaf: the entries, through which a part may be shared. */
  entries: Ref[] | undefined;
  next: number;
  /** How deep the parts so far are nested. */
  nesting: number;
}

function listOf(parts: Parts): Part[] {
  const items: Part[] = [];
  while (parts.next()) items.push(parts.item);
  return items;
}

/**
 * Writes values of any size and depth, a step at a time. A part that is large, deep or shared is moved to a definition when it
 * ends, and leaves a reference. Its objects must be old and stay where they are, unless the value is flat.
 */
export class Encoder {
  readonly definitions: ByteWriter = new ByteWriter();
  readonly #scalars: readonly (ScalarFormat | undefined)[];
  /** By type, the definitions of shared objects. */
  readonly #known: readonly Map<Ref, number>[];
  readonly #open: Open[] = [];
  #to!: ByteWriter;
  #count: number = 0;
  #knownCount: number = 0;
  #definedBytes: number = 0;

  constructor(types: readonly OwnType[]) {
    this.#scalars = types.map(({ kind }) => scalarFormatOf(kind));
    this.#known = types.map(() => new Map());
  }

  /** Begins a value, and returns whether `advance` has more of it to write. */
  begin(to: ByteWriter, type: OwnType, part: Part): boolean {
    this.#to = to;
    this.#write(type, part, false, false);
    return this.#open.length > 0;
  }

  /** Returns whether there is more. */
  advance(steps: number): boolean {
    const stack = this.#open;
    for (; steps > 0 && stack.length > 0; steps--) {
      const open = stack[stack.length - 1];
      const { types, parts, entries } = open;
      if (open.next === parts.length) {
        this.#end(stack.pop() as Open);
        continue;
      }
      const index = open.next++;
      const isShared = entries !== undefined && open.type.codec.memory.isShared(entries[(index / types.length) | 0]);
      this.#write(types[index % types.length], parts[index], isShared, open.hasPieces);
    }
    return stack.length > 0;
  }

  /** @param isShared Whether it has been reached through a shared object that is not written on its own. */
  #write(type: OwnType, part: Part, isShared: boolean, isPiece: boolean): void {
    const { kind, codec } = type;
    const scalar = this.#scalars[type.number];
    if (scalar) return scalar.write(this.#to, part as Item);
    const isObject = typeof part === "number" && part !== NULL;
    isShared ||= isObject && codec.memory.isShared(part as Ref);
    if (kind === "optional" || kind === "nullable" || kind === "either" || kind === "custom" || kind === "json")
      return this.#writeWrapped(type, part, isShared);
    if (!isPiece && (kind === "map" || kind === "sortedMap" || kind === "set"))
      return this.#write(type, (codec as MapCodec).rootOf(part as Ref), isShared, true);

    // Each set of keys gets an index of its own when it is read, so it must take room of its own in the file.
    const shared = isObject && isShared && !(isPiece && kind === "keys") ? (part as Ref) : undefined;
    const known = shared && this.#known[type.number].get(shared);
    if (known !== undefined) return this.#refer(known);
    const open: Open = {
      type,
      shared,
      start: this.#to.at,
      definedBefore: this.#definedBytes,
      types: type.parts,
      parts: [],
      hasPieces: false,
      entries: undefined,
      next: 0,
      nesting: 0,
    };
    this.#open.push(open);
    if (kind === "text" || kind === "bytes") this.#beginRope(open, part as Ref | string);
    else if (kind === "list") this.#beginList(open, part);
    else if (kind === "keys") this.#beginList(open, isPiece ? part : codec.runtime.once(keysOn).namesOf(part as Ref));
    else if (isPiece) this.#beginMap(open, part as Ref);
    else this.#beginParts(open, part);
  }

  #writeWrapped(type: OwnType, part: Part, isShared: boolean): void {
    const { kind, codec } = type;
    const parts = partsOf(codec as CompositeCodec, part);
    const { tag } = parts;
    if (kind !== "custom") this.#to.varint(tag);
    if (!parts.next()) return;
    if (kind !== "json") return this.#write(type.parts[kind === "either" ? tag : 0], parts.item, isShared, false);
    if (tag === JsonHead.Number) return this.#to.number(parts.item as number);
    this.#write(type.parts[tag - JsonHead.String], tag === JsonHead.Object ? part : parts.item, isShared, false);
  }

  #beginParts(open: Open, part: Part): void {
    const { kind, codec } = open.type;
    if (kind === "dictionary") {
      open.parts = [(codec as DictionaryCodec).keysOf(part as Ref), (codec as DictionaryCodec).valuesOf(part as Ref)];
      return this.#to.varint(Head.Parts);
    }
    const parts = partsOf(codec as CompositeCodec, part);
    this.#to.varint(Head.Parts + (kind === "union" ? parts.tag : 0));
    if (kind === "union") open.types = open.type.parts[parts.tag].parts;
    open.parts = listOf(parts);
  }

  #beginRope(open: Open, part: Ref | string): void {
    const codec = open.type.codec as RopeCodec;
    if (typeof part === "number" && codec.rope.heightOf(part) > 0) return this.#beginPieces(open, part);
    const units = codec.unpack(part) as string | Uint8Array;
    this.#to.varint(Head.Elements + units.length);
    if (typeof units === "string") this.#to.units(units);
    else this.#to.append(units);
  }

  #beginList(open: Open, part: Part): void {
    const codec = open.type.codec as ListCodec;
    if (typeof part === "number" && codec.tree.heightOf(part as Ref) > 0) return this.#beginPieces(open, part as Ref);
    const elements = listOf(partsOf(codec, part));
    this.#to.varint(Head.Elements + elements.length);
    if (open.type.kind === "list") return void (open.parts = elements);
    for (const element of elements) {
      const name = codec.runtime.unpack(codec.element, element as Item) as string;
      this.#to.varint(name.length);
      this.#to.units(name);
    }
  }

  #beginMap(open: Open, node: Ref): void {
    const { entries } = open.type.codec as MapCodec;
    const count = node === NULL ? 0 : entries.tree.countOf(node);
    if (count > 0 && !entries.tree.isLeaf(node)) return this.#beginPieces(open, node, count);
    this.#to.varint(Head.Elements + count);
    open.entries = Array.from({ length: count }, (_, slot) => entries.tree.childOf(node, slot));
    for (const entry of open.entries) open.types.forEach((_, field) => open.parts.push(entries.partOf(entry, field)));
  }

  #beginPieces(open: Open, branch: Ref, count: number = open.type.codec.memory.countOf(branch)): void {
    this.#to.varint(Head.Pieces);
    this.#to.varint(count);
    open.types = [open.type];
    open.hasPieces = true;
    for (let slot = 0; slot < count; slot++) open.parts.push(open.type.codec.memory.childOf(branch, slot));
  }

  #end({ type, shared, start, definedBefore, nesting }: Open): void {
    const to = this.#to;
    const size = to.at - start;
    const minBytes = this.#knownCount < MAX_SMALL_SHARED ? MIN_SHARED_BYTES : MIN_LARGE_SHARED_BYTES;
    const isKept = shared !== undefined && size + this.#definedBytes - definedBefore >= minBytes;
    if (!isKept && size < MAX_INLINE_BYTES && nesting < MAX_NESTING / 2) {
      const parent = this.#open.at(-1);
      if (parent) parent.nesting = Math.max(parent.nesting, nesting + 1);
      return;
    }
    this.definitions.varint(2 * type.number + Number(isKept));
    this.definitions.append(to.bytes.subarray(start, to.at));
    this.#definedBytes += size;
    if (isKept) this.#known[type.number].set(shared, this.#count);
    this.#knownCount += Number(isKept);
    to.at = start;
    this.#refer(this.#count++);
  }

  #refer(definition: number): void {
    this.#to.varint(Head.Reference);
    this.#to.varint(definition);
  }
}
