import type { Handle, Ref } from "@catalpa/alloc";
import type { Codec, Runtime } from "../contract/codec.js";
import { ValueError } from "../contract/errors.js";
import { setOwn } from "../contract/plain.js";
import { Value, type ViewClass, refOf } from "../contract/value.js";
import { Chosen } from "../kinds/choices/codec.js";
import { Encoded } from "../kinds/custom/type.js";
import type { DictionaryCodec } from "../kinds/dictionaries/codec.js";
import type { ListCodec } from "../kinds/lists/codec.js";
import type { LiteralCodec } from "../kinds/literals/type.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import type { Variant } from "../kinds/records/variant.js";
import type { RopeCodec } from "../kinds/texts/codec.js";
import { compile } from "../memory/eval.js";
import type { Rrb } from "../trees/rrb.js";
import { pack } from "../walks/pack.js";
import type { ByteReader } from "./byte-reader.js";
import { type Defined, Definitions, type Names } from "./definitions.js";
import { damaged } from "./errors.js";
import { asSequence, joinMaps, joinSequences } from "./joins.js";
import { Head, JsonHead, MAX_NESTING } from "./layout.js";
import type { Match } from "./matching.js";
import { scalarFormatOf } from "./scalars.js";

/** What references can multiply is limited to so many keys or units for each byte that has been read, and so many at first. */
const WORK_PER_BYTE = 8;
const FREE_WORK = 2 ** 16;

type Read = Match["read"];
/** Reads what follows a head that is no reference. */
type ReadBody = (from: ByteReader, head: number) => unknown;

function viewOf(codec: Codec, ref: Ref): unknown {
  return codec.name === "string" ? new (codec as { View: ViewClass } & Codec).View(codec, ref) : codec.view(ref);
}

function repeat<T>(from: ByteReader, count: number, read: (from: ByteReader) => T): T[] {
  const values: T[] = [];
  for (let left = from.checkCount(count); left > 0; left--) values.push(read(from));
  return values;
}

/** Names go into the source only as string literals, and only those that the own type has. */
function fieldsReader({ saved: { names }, own, parts }: Match): Read {
  const { owner, name, hasInheritedName } = own.variant as Variant;
  const members = names.map((field, i) => `${JSON.stringify(field)}: part${i}.read(from)`);
  if (owner.tagKey !== undefined) members.unshift(`${JSON.stringify(owner.tagKey)}: ${JSON.stringify(name)}`);
  const scope = Object.fromEntries(parts.map((part, i) => [`part${i}`, part]));
  return (
    (hasInheritedName ? undefined : compile<Read>(`return (from) => ({ ${members} });`, scope)) ??
    ((from): unknown => {
      const fields = {};
      if (owner.tagKey !== undefined) setOwn(fields, owner.tagKey, name);
      parts.forEach((part, i) => setOwn(fields, names[i], part.read(from)));
      return fields;
    })
  );
}

/**
 * Reads a file's values as inputs for this heap's types, so they are checked like any others. A definition goes onto the heap,
 * and a reference to it is read as a view. So it must run in a scope.
 */
export class Decoder {
  readonly definitions: Definitions;
  readonly #runtime: Runtime;
  /** By the file's number, the matches of a type that can be defined. What they read may be only a piece of a sequence. */
  readonly #definable: Map<number, [match: Match, read: Read][]> = new Map();
  #workLeft: number = FREE_WORK;

  constructor(runtime: Runtime, matches: readonly Match[]) {
    this.#runtime = runtime;
    this.definitions = new Definitions(runtime);
    for (const match of matches) match.read = this.#readerOf(match);
  }

  noteBytes(count: number): void {
    this.#workLeft += WORK_PER_BYTE * count;
  }

  readDefinition(from: ByteReader): void {
    const head = from.varint();
    const readers = this.#definable.get(Math.floor(head / 2));
    if (!readers) throw damaged("a definition has a type that cannot be defined");
    const start = from.at;
    const define = (match: Match, read: Read): Defined => {
      from.at = start;
      from.nesting = 0;
      const input = read(from);
      if (match.own.kind === "keys") return { names: (input as Names).names, isDefined: true };
      return this.#runtime.handles.create(this.#pack(match, input));
    };
    this.definitions.add(head % 2 === 1, (byMatch) => {
      let [end, failure] = [start, undefined as unknown];
      for (const [match, read] of readers) {
        try {
          byMatch.set(match, define(match, read));
          end = from.at;
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
          byMatch.set(match, (failure = error));
        }
      }
      if (end === start) throw failure;
      from.at = end;
      from.nesting = 0;
    });
  }

  #readerOf(match: Match): Read {
    const { saved, own, parts } = match;
    const { kind, codec } = own;
    switch (kind) {
      case "oneOf": {
        const byName = new Map(own.names.map((name, i) => [name, (codec as LiteralCodec).literals[i]]));
        const literals = saved.names.map((name) => byName.get(name));
        return (from) => literals[from.choice(literals.length)];
      }
      case "optional":
      case "nullable":
        return (from) => (from.choice(2) === 1 ? parts[0].read(from) : kind === "optional" ? undefined : null);
      case "either":
        return (from) => {
          const number = from.choice(parts.length);
          return new Chosen(number, parts[number].read(from));
        };
      case "custom":
        return (from) => new Encoded(parts[0].read(from));
      case "json":
        return (from) => {
          const head = from.choice(JsonHead.Object + 1);
          if (head >= JsonHead.String) return parts[head - JsonHead.String].read(from);
          return head === JsonHead.Number ? from.number() : head === JsonHead.Null ? null : head === JsonHead.True;
        };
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
        return scalarFormatOf(kind)?.read ?? this.#sequence(match);
    }
  }

  #withHead(match: Match, body: ReadBody): Read {
    const read: Read = (from) => {
      const head = from.varint();
      if (head === Head.Reference) return this.#referred(match, from.varint());
      if (++from.nesting > MAX_NESTING) throw damaged("a value is nested too deep");
      const value = body(from, head);
      from.nesting--;
      return value;
    };
    const readers = this.#definable.get(match.number) ?? [];
    readers.push([match, read]);
    this.#definable.set(match.number, readers);
    return read;
  }

  #referred(match: Match, number: number): unknown {
    const defined = this.definitions.get(number, match);
    return typeof defined === "number" ? viewOf(match.own.codec, this.#runtime.get(defined)) : defined;
  }

  #withParts(match: Match, variants: readonly Read[]): Read {
    return this.#withHead(match, (from, head) => {
      if (head - Head.Parts < variants.length) return variants[head - Head.Parts](from);
      throw damaged("a value has a variant that its type lacks");
    });
  }

  #sequence(match: Match): Read {
    const elements = elementsReader(match);
    const piece: Read = this.#withHead(match, (from, head) =>
      head === Head.Pieces
        ? this.#join(match, repeat(from, from.varint(), piece))
        : elements(from, head - Head.Elements),
    );
    const tree = treeOf(match);
    if (!tree) return piece;
    return (from) => {
      const input = piece(from);
      if (!(input instanceof Value) || tree.heightOf(refOf(input)) === 0) return input;
      return this.#view(match, () => asSequence(tree, tree.memory.keep(refOf(input))));
    };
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
    const tree = treeOf(match);
    return this.#view(match, () =>
      tree
        ? joinSequences(tree, views.length, pieceAt)
        : joinMaps(match.own.codec as MapCodec, views.length, pieceAt, this.#spend),
    );
  }

  #dictionary(match: Match, from: ByteReader): unknown {
    const codec = match.own.codec as DictionaryCodec;
    const { memory } = codec;
    const names = match.parts[0].read(from) as Names;
    const input = match.parts[1].read(from);
    return this.#view(match, () => {
      const values = memory.keep(this.#pack(match.parts[1], input));
      if (codec.values.tree.lengthOf(values) !== names.names.length)
        throw damaged("a dictionary has not one value for each key");
      return codec.create(memory.keep(this.#keysOf(codec, names)), values);
    });
  }

  #keysOf({ keys }: DictionaryCodec, read: Names): Ref {
    if (read.keys !== undefined) return this.#runtime.get(read.keys);
    const { names } = read;
    for (const name of names) this.#spend(name.length + 1);
    if (new Set(names).size < names.length) throw damaged("a dictionary has a key twice");
    const ref = keys.of(names);
    if (!read.isDefined) return ref;
    return this.#runtime.get((read.keys = this.#runtime.handles.create(ref) as Handle<Ref>));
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

/** Undefined for maps and for keys. */
function treeOf({ own: { kind, codec } }: Match): Rrb | undefined {
  return kind === "list" ? (codec as ListCodec).tree : (codec as Partial<RopeCodec>).rope;
}

function elementsReader({ own: { kind }, parts }: Match): (from: ByteReader, length: number) => unknown {
  if (kind === "text") return (from, length) => from.text(length);
  if (kind === "bytes") return (from, length) => from.bytes.subarray(from.take(length), from.at);
  if (kind === "keys")
    return (from, length): Names => ({ names: repeat(from, length, () => from.text(from.varint())) });
  if (parts.length === 1) return (from, length) => repeat(from, length, parts[0].read);
  return (from, length) => repeat(from, length, () => [parts[0].read(from), parts[1].read(from)]);
}
