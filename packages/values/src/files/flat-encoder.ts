import type { FlatForm, Item } from "../contract/codec.js";
import type { TextForm } from "../kinds/texts/flat.js";
import { compile } from "../memory/eval.js";
import type { FlatReader } from "../memory/flat-bytes.js";
import type { ByteWriter } from "./byte-writer.js";
import type { OwnType } from "./file-types.js";
import { Head, MAX_NESTING } from "./layout.js";
import { scalarFormatOf } from "./scalars.js";

/** Writes a flat value as the encoder would, straight from its bytes, and steps past it. */
export type FlatEncoder = (from: FlatReader, to: ByteWriter) => void;

/** One after another. It is written out, so that V8 sees one encoder at each site. */
function inTurn(encoders: readonly FlatEncoder[]): FlatEncoder {
  const names = encoders.map((_, i) => `encode${i}`);
  const source = `return (from, to) => { ${names.map((name) => `${name}(from, to);`).join(" ")} };`;
  return (
    compile<FlatEncoder>(source, Object.fromEntries(names.map((name, i) => [name, encoders[i]]))) ??
    ((from, to): void => encoders.forEach((encode) => encode(from, to)))
  );
}

function ofLeaf({ kind, codec }: OwnType): FlatEncoder {
  const form = codec.flat as FlatForm;
  const scalar = scalarFormatOf(kind);
  if (scalar) {
    const read =
      form.source && kind !== "bool" ? form.source.read(`from.take(${form.source.size})`) : "form.readPart(from)";
    return (
      compile<FlatEncoder>(`return (from, to) => { const { view } = from; scalar.write(to, ${read}); };`, {
        form,
        scalar,
      }) ?? ((from, to): void => scalar.write(to, form.readPart(from) as Item))
    );
  }
  return (from, to) => {
    const length = (form as TextForm).openNarrow(from);
    if (length < 0) return to.text(form.readPart(from) as string);
    to.varint(Head.Elements + (kind === "text" ? 2 * length : length));
    to.copy(from.bytes, from.take(length), from.at);
  };
}

/** For a type that has a flat form, unless it is nested so deep that it needs definitions. */
export function flatEncoderOf(root: OwnType): FlatEncoder | undefined {
  const made = new Map<OwnType, [encode: FlatEncoder, nesting: number]>();
  const of = (type: OwnType): [FlatEncoder, number] => {
    if (made.has(type)) return made.get(type) as [FlatEncoder, number];
    const parts = type.parts.map(of);
    const nesting = 1 + Math.max(0, ...parts.map(([, below]) => below));
    const encode = type.codec.isLeaf
      ? ofLeaf(type)
      : ofParts(
          type,
          parts.map(([part]) => part),
        );
    made.set(type, [encode, nesting]);
    return [encode, nesting];
  };
  const [encode, nesting] = root.codec.flat ? of(root) : [undefined, 0];
  return nesting <= MAX_NESTING ? encode : undefined;
}

/** Each of these forms but a record's and a tuple's starts with one byte: a length, or the number of a choice. */
function ofParts({ kind, codec, variant }: OwnType, parts: readonly FlatEncoder[]): FlatEncoder {
  const [first] = parts;
  if (kind === "record" || kind === "tuple") {
    const head = Head.Parts + (codec.name === "union" ? (variant?.tuple.tag as number) : 0);
    return inTurn([(_, to): void => to.varint(head), ...parts]);
  }
  return (from, to) => {
    const byte = from.bytes[from.take(1)];
    if (kind === "union") return parts[byte](from, to);
    to.varint(kind === "list" ? Head.Elements + byte : Head.Parts + byte);
    if (kind === "either") parts[byte](from, to);
    else for (let left = byte; left > 0; left--) first(from, to);
  };
}
