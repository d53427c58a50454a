import type { Handle, Ref } from "@catalpa/alloc";
import type { Codec, Runtime } from "../contract/codec.js";
import { ValueError } from "../contract/errors.js";
import { Value, type ViewClass, refOf } from "../contract/value.js";
import { type ChoiceCodec, Chosen } from "../kinds/choices/codec.js";
import { Encoded } from "../kinds/custom/type.js";
import type { DictionaryCodec } from "../kinds/dictionaries/codec.js";
import { keysOn } from "../kinds/dictionaries/keys.js";
import type { LiteralCodec } from "../kinds/literals/type.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import { NOBODY } from "../trees/key-tree.js";
import { Packed, pack } from "../walks/pack.js";
import type { ByteReader } from "./byte-reader.js";
import { type Defined, Definitions, type Names, idOf } from "./definitions.js";
import { follow } from "./earlier-reader.js";
import { damaged } from "./errors.js";
import { fieldsReader } from "./fields-reader.js";
import type { OwnType } from "./file-types.js";
import { asSequence, joinMaps, joinSequences, mapOfEntries } from "./joins.js";
import { Defines, EntryHead, Head, JsonHead, KeysHead, MAX_NESTING } from "./layout.js";
import type { Match } from "./matching.js";
import { Form, type Place, isMap, isWrapper, treeOf } from "./places.js";
import { scalarFormatOf } from "./scalars.js";

/**
 * A small file could refer to one large definition many times. So the keys and characters that are built from references are limited
 * to `FREE_WORK`, plus `WORK_PER_BYTE` for each byte read.
 */
const WORK_PER_BYTE = 8;
const FREE_WORK = 2 ** 16;
/** No definition or entry that a writer makes pins nearly so many objects. */
const MAX_PINS = 2 ** 15;

type Read = Match["read"];
/** Reads what follows a head that is no reference. */
type ReadBody = (from: ByteReader, head: number) => unknown;

export interface Decoding {
  readonly version: number;
  readonly matches: readonly Match[];
  /** The types that are part of a key, and have changed or may have. */
  readonly changedKeys: ReadonlySet<Match>;
  /** A place in the checkpoint before. */
  startAt(member: number, index: number, field: number): Place;
}

function viewOf(codec: Codec, ref: Ref): unknown {
  return codec.name === "string" ? new (codec as { View: ViewClass } & Codec).View(codec, ref) : codec.view(ref);
}

function repeat<T>(from: ByteReader, count: number, read: (from: ByteReader) => T): T[] {
  const values: T[] = [];
  for (let left = from.checkCount(count); left > 0; left--) values.push(read(from));
  return values;
}

/** A key must have the choice that a lookup would make for it. */
function chosenAnew({ own, path }: Match, chosen: Chosen): Chosen {
  const [codec, { rest }] = [own.codec as ChoiceCodec, chosen];
  if (rest instanceof Chosen || rest instanceof Encoded || rest instanceof Packed || rest instanceof Value)
    return chosen;
  const number = codec.choose(rest);
  if (number >= 0) return new Chosen(number, rest);
  throw new ValueError(path, "is part of a key, and could now be of several types, so it could never be found");
}

/**
 * Reads a file's values as inputs for this heap's types, so they are checked like any others. A definition goes onto the heap,
 * and a reference to it is read as a view, or as a pinned object. So it must run in a scope, and its caller unwinds the stack.
 */
export class Decoder {
  readonly definitions: Definitions;
  /** Set by each reference. An entry that has one cannot be flat, and would not stay shared if it were. */
  hasReferred: boolean = false;
  readonly #runtime: Runtime;
  readonly #decoding: Decoding;
  readonly #isFirstFormat: boolean;
  /**
   * The readers of each kind of definition, by its head without the flags. One type of the file may match several types of this heap.
   * What they read may be only a piece of a sequence.
   */
  readonly #definable: Map<number, [match: Match, read: Read][]> = new Map();
  readonly #typesById: Map<number, OwnType> = new Map();
  #workLeft: number = FREE_WORK;

  constructor(runtime: Runtime, decoding: Decoding) {
    this.#runtime = runtime;
    this.#decoding = decoding;
    this.#isFirstFormat = decoding.version === 1;
    this.definitions = new Definitions(runtime);
    for (const match of decoding.matches) match.read = this.#readerOf(match);
  }

  noteBytes(count: number): void {
    this.#workLeft += WORK_PER_BYTE * count;
  }

  readDefinition(from: ByteReader): void {
    const given = from.varint();
    const head = this.#isFirstFormat ? Math.floor(given / 2) * Defines.Types + (given % 2) : given;
    const [flags, length] = [head % Defines.Types, this.#isFirstFormat ? 0 : from.checkCount(from.varint())];
    const [isEntry, start] = [(flags & Defines.Entry) !== 0, from.at];
    const readers = this.#definable.get(head - flags + (flags & Defines.Entry));
    if (!readers) throw damaged("a definition has a type that cannot be defined");
    this.definitions.add((flags & Defines.Kept) !== 0, (values) => {
      let end = start + length;
      if (flags & Defines.Earlier) this.#runtime.operate(() => this.#defineEarlier(from, values));
      for (const [match, read] of flags & Defines.Earlier ? [] : readers) {
        [from.at, from.nesting] = [start, 0];
        try {
          values.set(
            idOf(match.own, isEntry),
            this.#runtime.operate(() => this.#define(match, read(from), isEntry)),
          );
          if (this.#isFirstFormat) end = from.at;
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
          values.set(idOf(match.own, isEntry), error);
        }
      }
      if (end === start)
        throw [...values.values()].find((one) => one instanceof Error) ?? damaged("a definition is empty");
      [from.at, from.nesting] = [end, 0];
    });
  }

  #define(match: Match, input: unknown, isEntry: boolean): Defined {
    if (this.#isFirstFormat && match.own.kind === "keys") return { names: (input as Names).names, isDefined: true };
    return this.definitions.hold(isEntry ? this.#entry(match, input) : this.#pack(match, input));
  }

  #defineEarlier(from: ByteReader, values: Map<number, Defined>): void {
    const [parent, index, count] = [from.varint() - 1, from.varint(), from.varint()];
    const id = parent < 0 ? 0 : this.definitions.idAt(parent);
    const type = this.#typesById.get(id);
    if (parent >= 0 && !type) throw damaged(`it refers to definition ${parent}, and has none`);
    const place = type
      ? follow({ type, form: id === idOf(type, true) ? Form.Entry : Form.Whole, part: this.#pinned(parent, id).item }, [
          index,
          count,
        ])
      : this.#decoding.startAt(index, count, from.varint());
    values.set(idOf(place.type, place.form === Form.Entry), this.definitions.hold(place.part as Ref));
  }

  #readerOf(match: Match): Read {
    const { saved, own, parts } = match;
    const { kind, codec } = own;
    if (isWrapper(own)) return this.#wrapper(match);
    switch (kind) {
      case "oneOf": {
        const byName = new Map(own.names.map((name, i) => [name, (codec as LiteralCodec).literals[i]]));
        const literals = saved.names.map((name) => byName.get(name));
        return (from) => literals[from.choice(literals.length)];
      }
      case "record":
        // A variant has no head of its own.
        if (codec.name === "union") return fieldsReader(match);
        return this.#withParts(match, [fieldsReader(match)]);
      case "union":
        return this.#withParts(
          match,
          parts.map((part) => (from) => part.read(from)),
        );
      case "tuple":
        return this.#withParts(match, [(from): unknown => parts.map((part) => part.read(from))]);
      case "dictionary":
        return this.#withParts(match, [(from): unknown => this.#dictionary(match, from)]);
      default:
        if (kind === "keys" && !this.#isFirstFormat)
          return this.#withHead(match, (from, head) => this.#keys(match, from, head));
        return scalarFormatOf(kind, this.#decoding.version)?.read ?? this.#sequence(match);
    }
  }

  /** A wrapper does not count as nesting, since none can be inside itself with nothing between. */
  #wrapper(match: Match): Read {
    const { own, parts } = match;
    const isInKey = this.#decoding.changedKeys.has(match);
    const optional: ReadBody = (from, choice) =>
      choice === 1 ? parts[0].read(from) : own.kind === "optional" ? undefined : null;
    const either: ReadBody = (from, choice) => {
      const chosen = new Chosen(choice, parts[choice].read(from));
      return isInKey ? chosenAnew(match, chosen) : chosen;
    };
    const json: ReadBody = (from, choice) => {
      if (choice >= JsonHead.String) return parts[choice - JsonHead.String].read(from);
      return choice === JsonHead.Number ? from.number() : choice === JsonHead.Null ? null : choice === JsonHead.True;
    };
    const custom: ReadBody = (from) => new Encoded(parts[0].read(from));
    const others: Record<string, [number, ReadBody]> = {
      either: [parts.length, either],
      json: [JsonHead.Object + 1, json],
      custom: [1, custom],
    };
    const [count, body] = others[own.kind] ?? [2, optional];
    if (this.#isFirstFormat) return (from) => body(from, own.kind === "custom" ? 0 : from.choice(count));
    return this.#definableAs(match, false, (from) => {
      const head = from.choice(count + Head.Parts);
      return head === Head.Reference ? this.#pinned(from.varint(), idOf(own, false)) : body(from, head - Head.Parts);
    });
  }

  #definableAs(match: Match, isEntry: boolean, read: Read): Read {
    const key = Defines.Types * match.number + (isEntry ? Defines.Entry : 0);
    this.#definable.set(key, [...(this.#definable.get(key) ?? []), [match, read]]);
    this.#typesById.set(idOf(match.own, isEntry), match.own);
    return read;
  }

  #withHead(match: Match, body: ReadBody, isEntry: boolean = false): Read {
    const [{ own }, id] = [match, idOf(match.own, isEntry)];
    const hasNoView = isEntry || (own.kind === "keys" && !this.#isFirstFormat);
    return this.#definableAs(match, isEntry, (from) => {
      const head = from.varint();
      if (head === Head.Reference)
        return hasNoView ? this.#pinned(from.varint(), id) : this.#referred(own, from.varint(), id);
      if (++from.nesting > MAX_NESTING) throw damaged("a value is nested too deep");
      const value = body(from, head);
      from.nesting--;
      return value;
    });
  }

  #referred({ codec }: OwnType, number: number, id: number): unknown {
    const defined = this.definitions.get(number, id);
    this.hasReferred = true;
    return typeof defined === "number" ? viewOf(codec, this.#runtime.get(defined)) : defined;
  }

  #pinned(number: number, id: number): Packed {
    return this.#pin(this.#runtime.get(this.definitions.get(number, id) as Handle<Ref>));
  }

  #pin(ref: Ref): Packed {
    const { memory } = this.#runtime;
    this.hasReferred = true;
    if (memory.stack.depth > MAX_PINS) throw damaged("one value has more references than any can");
    return new Packed(memory.keep(ref));
  }

  #withParts(match: Match, variants: readonly Read[]): Read {
    return this.#withHead(match, (from, head) => {
      if (head - Head.Parts < variants.length) return variants[head - Head.Parts](from);
      throw damaged("a value has a variant that its type lacks");
    });
  }

  #sequence(match: Match): Read {
    const elements = this.#elementsReader(match);
    const piece: Read = this.#withHead(match, (from, head) =>
      head === Head.Pieces
        ? this.#join(match, repeat(from, from.varint(), piece))
        : elements(from, head - Head.Elements),
    );
    const tree = treeOf(match.own);
    if (!tree) return piece;
    return (from) => {
      const input = piece(from);
      if (!(input instanceof Value) || tree.heightOf(refOf(input)) === 0) return input;
      return this.#view(match, () => asSequence(tree, tree.memory.keep(refOf(input))));
    };
  }

  #elementsReader(match: Match): ReadBody {
    const { own, parts } = match;
    if (own.kind === "text" && this.#isFirstFormat) return (from, length) => from.text(length);
    if (own.kind === "text")
      return (from, head) => (head % 2 === 0 ? from.narrowText(head / 2) : from.text((head - 1) / 2));
    if (own.kind === "bytes") return (from, length) => from.bytes.subarray(from.take(length), from.at);
    if (own.kind === "keys")
      return (from, length): Names => ({ names: repeat(from, length, () => from.text(from.varint())) });
    if (!isMap(own) || (this.#isFirstFormat && parts.length === 1))
      return (from, length) => repeat(from, length, parts[0].read);
    const fields: Read = (from) => parts.map((part) => part.read(from));
    if (this.#isFirstFormat) return (from, length) => repeat(from, length, fields);
    const entry = this.#withHead(match, (from, head) => this.#entryInput(match, from, head, fields), true);
    return (from, length) => {
      const inputs = repeat(from, length, entry);
      const codec = own.codec as MapCodec;
      return this.#view(match, () =>
        mapOfEntries(
          codec,
          inputs.map((input) => this.#pin(this.#entry(match, input)).item as Ref),
        ),
      );
    };
  }

  #entryInput({ own }: Match, from: ByteReader, head: number, fields: Read): unknown {
    if (head > EntryHead.Flat) throw damaged("an entry has a form that there is not");
    this.hasReferred = false;
    const [key, value] = fields(from) as unknown[];
    const owner = { root: 0, ownership: NOBODY } as const;
    const packed =
      head === EntryHead.Flat && !this.hasReferred
        ? (own.codec as MapCodec).forStores?.pack(key, value, owner as never)
        : undefined;
    this.hasReferred = true;
    return typeof packed === "number" ? this.#pin(packed as Ref) : (packed ?? [key, value]);
  }

  #entry({ own, parts }: Match, input: unknown): Ref {
    if (input instanceof Packed) return input.item as Ref;
    const { entries } = own.codec as MapCodec;
    return this.#runtime.operate(() => {
      const [key, value] = parts.map((part, i) =>
        part.own.codec.keep(pack(part.own.codec, (input as unknown[])[i], part.path)),
      );
      return entries.create(key, value);
    });
  }

  #join(match: Match, pieces: unknown[]): unknown {
    if (pieces.length === 0) throw damaged("a sequence has no pieces");
    if (match.own.kind === "keys") {
      for (const { names } of pieces as Names[]) this.#spend(names.length);
      return { names: (pieces as Names[]).flatMap(({ names }) => names) };
    }
    const views = pieces.map((piece) =>
      piece instanceof Value ? piece : this.#view(match, () => this.#pack(match, piece)),
    );
    const pieceAt = (index: number): Ref => refOf(views[index] as Value);
    const tree = treeOf(match.own);
    return this.#view(match, () =>
      tree
        ? joinSequences(tree, views.length, pieceAt)
        : joinMaps(match.own.codec as MapCodec, views.length, pieceAt, this.#spend),
    );
  }

  #keys({ parts: [names, numbers] }: Match, from: ByteReader, head: number): Packed {
    const keys = this.#runtime.once(keysOn);
    const [first, ...others] = (head === KeysHead.Names ? [names] : [names, numbers, numbers]).map(
      (part) => this.#pin(this.#pack(part, part.read(from))).item as Ref,
    );
    const ref =
      head === KeysHead.Names
        ? first
        : head === KeysHead.Indexed
          ? keys.withIndex([first, ...others, from.varint()])
          : undefined;
    if (ref === undefined || (ref === first && keys.names.tree.heightOf(ref) > 0))
      throw damaged("a dictionary's keys do not fit their index");
    const all = ref === first ? Array.from({ length: keys.countOf(ref) }, (_, i) => keys.nameAt(ref, i)) : [];
    if (new Set(all).size < all.length) throw damaged("a dictionary has a key twice");
    return this.#pin(ref);
  }

  #dictionary(match: Match, from: ByteReader): unknown {
    const codec = match.own.codec as DictionaryCodec;
    const { memory } = codec;
    return this.#view(match, () => {
      const names = match.parts[0].read(from) as Names | Packed;
      const values = memory.keep(this.#pack(match.parts[1], match.parts[1].read(from)));
      const count = names instanceof Packed ? codec.keys.countOf(names.item as Ref) : names.names.length;
      if (codec.values.tree.lengthOf(values) !== count) throw damaged("a dictionary has not one value for each key");
      return codec.create(
        names instanceof Packed ? (names.item as Ref) : memory.keep(this.#keysOf(codec, names)),
        values,
      );
    });
  }

  #keysOf({ keys }: DictionaryCodec, read: Names): Ref {
    if (read.keys !== undefined) return this.#runtime.get(read.keys);
    const { names } = read;
    for (const name of names) this.#spend(name.length + 1);
    if (new Set(names).size < names.length) throw damaged("a dictionary has a key twice");
    const ref = keys.of(names);
    return read.isDefined ? this.#runtime.get((read.keys = this.definitions.hold(ref))) : ref;
  }

  /** JSON has a quicker way to pack its own lists. */
  #pack({ own, path }: Match, input: unknown): Ref {
    const isJson = own.kind === "list" && own.parts[0].kind === "json";
    return pack(isJson ? own.parts[0].codec : own.codec, input, path) as Ref;
  }

  #view({ own }: Match, make: () => Ref): unknown {
    return viewOf(own.codec, this.#runtime.operate(make));
  }

  readonly #spend = (work: number): void => {
    if ((this.#workLeft -= work) < 0) throw damaged("its keys would take far more room than the file has bytes");
  };
}
