import { NULL, type Ref } from "@catalpa/alloc";
import type { Item, Part } from "../contract/codec.js";
import { partsOf } from "../contract/flat-value.js";
import { keysOn } from "../kinds/dictionaries/keys.js";
import type { ListCodec } from "../kinds/lists/codec.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import { flatEntriesOn } from "../kinds/maps/flat-entries.js";
import type { RopeCodec } from "../kinds/texts/codec.js";
import type { ByteWriter } from "./byte-writer.js";
import type { DefinitionWriter } from "./definition-writer.js";
import type { OwnType } from "./file-types.js";
import { EntryHead, Head, KeysHead, MAX_NESTING } from "./layout.js";
import { Form, type Place, fieldsOf, isMap, isWrapper, unwrapped } from "./places.js";
import { type ScalarFormat, scalarFormatOf } from "./scalars.js";

/** A part of this size, or nested half as deep as a reader allows, becomes a definition. So no frame is much larger. */
const MAX_INLINE_BYTES = 16 * 1024;

/** A value with a head, whose parts are being written. */
interface Open extends Place {
  /** Whether its object may be met again. */
  readonly isShared: boolean;
  readonly start: number;
  /** The parts take these types in turn, and all have this form. */
  types: readonly OwnType[];
  parts: Part[];
  formOfParts: Form;
  /** What follows the parts. */
  last: number | undefined;
  next: number;
  /** How deep the parts so far are nested. */
  nesting: number;
}

/**
 * Writes values of any size and depth, a step at a time. A part that is large, deep or shared is moved to a definition when it
 * ends, and leaves a reference. Its objects must be old and stay where they are, unless the value is flat.
 */
export class Encoder {
  readonly #definitions: DefinitionWriter;
  readonly #scalars: readonly (ScalarFormat | undefined)[];
  readonly #open: Open[] = [];
  #to!: ByteWriter;

  constructor(types: readonly OwnType[], definitions: DefinitionWriter) {
    this.#scalars = types.map(({ kind }) => scalarFormatOf(kind));
    this.#definitions = definitions;
  }

  /** Begins a value, and returns whether `advance` has more of it to write. */
  begin(to: ByteWriter, type: OwnType, part: Part): boolean {
    this.#to = to;
    this.#write(type, Form.Whole, part);
    return this.#open.length > 0;
  }

  /** Returns whether there is more. */
  advance(steps: number): boolean {
    const stack = this.#open;
    for (; steps > 0 && stack.length > 0; steps--) {
      const open = stack[stack.length - 1];
      const { types, parts } = open;
      if (open.next === parts.length) this.#end(stack.pop() as Open);
      else this.#write(types[open.next % types.length], open.formOfParts, parts[open.next++]);
    }
    return stack.length > 0;
  }

  #write(type: OwnType, form: Form, part: Part): void {
    const scalar = this.#scalars[type.number];
    if (scalar) return scalar.write(this.#to, part as Item);
    // Small keys are the list of their names, and one definition is enough for both.
    const isShared =
      typeof part === "number" &&
      part !== NULL &&
      type.codec.memory.isShared(part as Ref) &&
      part !== this.#open.at(-1)?.part;
    const inner = isWrapper(type) ? unwrapped(type, part) : undefined;
    const isOwnObject = isShared && !(inner?.part === part && inner.type?.codec.words === 0);
    const known = isOwnObject ? this.#definitions.find(type, form, part as Ref) : undefined;
    if (known !== undefined) return this.#refer(known);
    if (isMap(type) && form === Form.Whole && !isShared)
      return this.#write(type, Form.Node, (type.codec as MapCodec).rootOf(part as Ref));
    const open = inner && !isOwnObject ? undefined : this.#push(type, form, part, isOwnObject);
    if (!inner) return this.#begin(open as Open);
    this.#to.varint(Head.Parts + inner.tag);
    if (inner.type && open) [open.types, open.parts] = [[inner.type], [inner.part as Part]];
    else if (inner.type) this.#write(inner.type, Form.Whole, inner.part as Part);
    else if (inner.part !== undefined) this.#to.number(inner.part as number);
  }

  #push(type: OwnType, form: Form, part: Part, isShared: boolean): Open {
    const start = this.#to.at;
    const open: Open = {
      type,
      form,
      part,
      isShared,
      start,
      types: type.parts,
      parts: [],
      formOfParts: Form.Whole,
      last: undefined,
      next: 0,
      nesting: 0,
    };
    this.#open.push(open);
    return open;
  }

  #begin(open: Open): void {
    const { type, form, part } = open;
    const { kind, codec } = type;
    if (kind === "text" || kind === "bytes") return this.#beginRope(open);
    if (kind === "list") return this.#beginList(open);
    if (isMap(type) && form !== Form.Entry) return this.#beginMap(open);
    [open.types, open.parts] = fieldsOf(open);
    if (kind === "keys")
      open.last = codec.runtime
        .once(keysOn)
        .indexOf(part as Ref)
        ?.at(-1) as number | undefined;
    if (kind === "keys") this.#to.varint(open.last === undefined ? KeysHead.Names : KeysHead.Indexed);
    else if (form === Form.Entry)
      this.#to.varint(codec.runtime.once(flatEntriesOn).isFlat(part as Ref) ? EntryHead.Flat : EntryHead.Plain);
    else
      this.#to.varint(Head.Parts + (kind === "union" ? type.parts.findIndex(({ parts }) => parts === open.types) : 0));
  }

  #beginRope(open: Open): void {
    const [codec, { part }] = [open.type.codec as RopeCodec, open];
    if (typeof part === "number" && codec.rope.heightOf(part as Ref) > 0)
      return this.#beginPieces(open, codec.memory.countOf(part as Ref));
    const units = codec.unpack(part as Item) as string | Uint8Array;
    if (typeof units === "string") return this.#to.text(units);
    this.#to.varint(Head.Elements + units.length);
    this.#to.append(units);
  }

  #beginList(open: Open): void {
    const [codec, { part }] = [open.type.codec as ListCodec, open];
    if (typeof part === "number" && codec.tree.heightOf(part as Ref) > 0)
      return this.#beginPieces(open, codec.memory.countOf(part as Ref));
    for (const parts = partsOf(codec, part); parts.next();) open.parts.push(parts.item);
    this.#to.varint(Head.Elements + open.parts.length);
  }

  /** A whole map has no head but that of its root. */
  #beginMap(open: Open): void {
    const [codec, node] = [open.type.codec as MapCodec, open.part as Ref];
    const { tree } = codec.entries;
    open.types = [open.type];
    if (open.form === Form.Whole) return void ([open.parts, open.formOfParts] = [[codec.rootOf(node)], Form.Node]);
    const count = node === NULL ? 0 : tree.countOf(node);
    if (count > 0 && !tree.isLeaf(node)) return this.#beginPieces(open, count);
    this.#to.varint(Head.Elements + count);
    open.formOfParts = Form.Entry;
    for (let slot = 0; slot < count; slot++) open.parts.push(tree.childOf(node, slot));
  }

  #beginPieces(open: Open, count: number): void {
    this.#to.varint(Head.Pieces);
    this.#to.varint(count);
    open.types = [open.type];
    open.formOfParts = open.form;
    for (let slot = 0; slot < count; slot++) open.parts.push(open.type.codec.memory.childOf(open.part as Ref, slot));
  }

  #end(open: Open): void {
    const { isShared, start, nesting, last } = open;
    const to = this.#to;
    if (last !== undefined) to.varint(last);
    if (!isShared && to.at - start < MAX_INLINE_BYTES && nesting < MAX_NESTING / 2) {
      const parent = this.#open.at(-1);
      if (parent) parent.nesting = Math.max(parent.nesting, nesting + 1);
      return;
    }
    const number = this.#definitions.add(open, isShared, to.bytes, start, to.at);
    to.at = start;
    this.#refer(number);
  }

  #refer(definition: number): void {
    this.#to.varint(Head.Reference);
    this.#to.varint(definition);
  }
}
