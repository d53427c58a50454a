// Arrays. The usual case of each operation is inline, and `runtime/arrays.ts` has the others.

import binaryen from "binaryen";
import type { Shape } from "../forms/shapes.js";
import { type Operand, Value, operandOf } from "../forms/steps.js";
import { Bit, type Type, groupShapes, intersect, select, typeOfBits, union, unionOf } from "../forms/types.js";
import { Address, NaNFor, Node, TypeNumber } from "../layout.js";
import { dispatch, typeNumberOf } from "./dispatch.js";
import { allocate, assign, boxed, readFieldAt } from "./objects.js";
import type { Code, Read, Writer } from "./writer.js";

type Held = "float" | "tagged";

function heldIn(w: Writer, shape: Shape): Held {
  return w.layouts.hasFloats(shape) ? "float" : "tagged";
}

function wordOf(w: Writer, array: Code, word: Node): Code {
  return w.load("int", array, word * 4);
}

function offsetOf(w: Writer, held: Held, array: Code, index: Code): Code {
  return w.m.i32.add(array, w.m.i32.shl(index, w.int(held === "float" ? 3 : 2)));
}

function currentStamp(w: Writer): Code {
  return w.small(w.load("int", w.int(0), Address.Flips));
}

/** Chooses by how an array's elements are held. */
function byStorage(
  w: Writer,
  array: Operand,
  ofArray: (held: Held, type: Type) => Code,
  ofTuple: (shape: Shape) => Code = () => w.m.unreachable(),
): Code {
  const groups = groupShapes(array.type, (shape) => (shape.isTuple ? shape : heldIn(w, shape)));
  return dispatch(
    w,
    array,
    groups.map(([key, type]) => [type, () => (typeof key === "string" ? ofArray(key, type) : ofTuple(key))]),
  );
}

export function emitArray(w: Writer, shape: Shape, items: readonly Operand[], result: Value): Code[] {
  const [held, code, local] = [heldIn(w, shape), [] as Code[], w.localOf(result)];
  const reads = items.map((item) => boxed(w, item, held, code));
  const rank = Math.max(0, Math.ceil(Math.log2(items.length / 4)));
  const [room, size] = [4 << rank, held === "float" ? 8 : 4];
  const put = (offset: number, value: Code, as: Held = "tagged"): Code =>
    w.store(as, w.m.local.get(local, binaryen.i32), offset, value);
  return [
    ...code,
    ...allocate(
      w,
      local,
      (held === "float" ? TypeNumber.FirstFloatLeaf : TypeNumber.FirstReferenceLeaf) + rank,
      Node.Elements + room * size,
    ),
    put(Node.OddKeys * 4, w.int(0)),
    ...[Node.Length, Node.Inline].map((word) => put(word * 4, w.int(items.length * 2 + 1))),
    put(Node.Stamp * 4, currentStamp(w)),
    ...Array.from({ length: held === "float" ? items.length : room }, (_, i) =>
      put(Node.Elements + i * size, reads[i]?.() ?? w.int(0), held),
    ),
  ];
}

export function emitLength(w: Writer, value: Operand, result: Value): Code {
  const stored = (word: number) => (): Code =>
    w.define(result, w.unsmall(wordOf(w, w.read(value, "tagged"), word)), "int");
  const groups = groupShapes(value.type, (shape) => (shape.isTuple ? shape.fields.length : undefined));
  return dispatch(w, value, [
    [select(value.type, { bits: Bit.String }), stored(1)],
    ...groups.map(
      ([length, type]) =>
        [
          type,
          length === undefined ? stored(Node.Length) : (): Code => assign(w, result, operandOf(Value.of(length))),
        ] as const,
    ),
  ]);
}

/** Gives the body a key as an integer. It is -1 if the key is no integer. */
function withIndex(w: Writer, key: Operand, body: (index: Read) => Code): Code {
  const { m } = w;
  if (key.type.bits === Bit.Int) return w.holding(w.read(key, "int"), binaryen.i32, body);
  const exact = w.holding(w.read(key, "float"), binaryen.f64, (float) =>
    w.holding(m.i32.trunc_s_sat.f64(float()), binaryen.i32, (whole) =>
      m.if(m.f64.eq(m.f64.convert_s.i32(whole()), float()), whole(), w.int(-1)),
    ),
  );
  return w.holding(exact, binaryen.i32, body);
}

function isBelow(w: Writer, index: Code, array: Code, word: Node): Code {
  return w.m.i32.lt_u(index, w.unsmall(wordOf(w, array, word)));
}

function fillHole(w: Writer, code: Code, held: Held): Code {
  return w.holding(code, held === "float" ? binaryen.f64 : binaryen.i32, (read) =>
    held === "float"
      ? w.m.if(w.isNaNFor(NaNFor.Hole, read()), w.nan(NaNFor.Undefined), read())
      : w.m.select(w.m.i32.eq(read(), w.int(Address.Hole)), w.int(Address.Undefined), read()),
  );
}

/** `element` takes any key. The others take an index below the length, and `rawAt` gives a hole as it is. */
export function emitElement(w: Writer, name: string, [array, key]: readonly Operand[], result: Value): Code {
  const { m } = w;
  if (w.held(result) === "none") return m.nop();
  const ofArray = (index: Read, held: Held, { shapes }: Type): Code => {
    const read = (): Code => w.read(array, "tagged");
    const elements = unionOf(shapes.map(({ element }) => element.type));
    const type = intersect(union(elements, typeOfBits(Bit.Undefined)), result.type);
    const inTree = w.call(held === "float" ? "floatInTree" : "referenceInTree", read(), index());
    const odd = (): Code =>
      held === "float"
        ? w.call("untagFloat", w.call("oddElement", read(), w.read(key, "float")))
        : w.call("oddElement", read(), w.read(key, "float"));
    const beyond = name === "element" ? m.if(isBelow(w, index(), read(), Node.Length), inTree, odd()) : inTree;
    const raw = m.if(
      isBelow(w, index(), read(), Node.Inline),
      w.load(held, offsetOf(w, held, read(), index()), Node.Elements),
      beyond,
    );
    return m.local.set(
      w.localOf(result),
      w.convert(
        name !== "rawAt" && elements.bits & Bit.Hole ? fillHole(w, raw, held) : raw,
        held,
        type,
        w.held(result),
      ),
    );
  };
  const ofTuple = (index: Read, shape: Shape): Code =>
    readFieldAt(w, array, shape, [...shape.fields, ...(name === "element" ? [undefined] : [])], index(), result);
  const all = (index: Read): Code =>
    byStorage(
      w,
      array,
      (held, type) => ofArray(index, held, type),
      (shape) => ofTuple(index, shape),
    );
  return name === "element" ? withIndex(w, key, all) : w.holding(w.read(key, "int"), binaryen.i32, all);
}

/** `setElement` and `append` */
export function emitWrite(w: Writer, name: string, [array, ...others]: readonly Operand[], result: Value): Code {
  const { m } = w;
  const [key, value] = name === "append" ? [undefined, others[0]] : others;
  const read = (): Code => w.read(array, "tagged");
  return byStorage(w, array, (held) => {
    const code: Code[] = [];
    const item = boxed(w, value as Operand, held, code);
    const both = held === "float" ? [w.int(0), item()] : [item(), m.f64.const(0)];
    const slowly = w.define(result, w.call(name, read(), ...(key ? [w.read(key, "float")] : []), ...both), "tagged");
    const write = (index: Read, fits: Code, ...after: Code[]): Code => {
      const mayWrite =
        held === "float" ? fits : m.i32.and(fits, m.i32.eq(wordOf(w, read(), Node.Stamp), currentStamp(w)));
      return m.if(
        mayWrite,
        w.all([
          w.store(held, offsetOf(w, held, read(), index()), Node.Elements, item()),
          ...after,
          assign(w, result, array),
        ]),
        slowly,
      );
    };
    if (key)
      return w.all([...code, withIndex(w, key, (index) => write(index, isBelow(w, index(), read(), Node.Inline)))]);
    const appendAt = (index: Read): Code => {
      const rank = (): Code =>
        m.i32.sub(
          typeNumberOf(w, read()),
          w.int(held === "float" ? TypeNumber.FirstFloatLeaf : TypeNumber.FirstReferenceLeaf),
        );
      const isLeaf = m.i32.lt_u(rank(), w.int(TypeNumber.FirstFloatBranch - TypeNumber.FirstFloatLeaf));
      const lengths = [Node.Length, Node.Inline].map((word) =>
        w.store("int", read(), word * 4, w.small(m.i32.add(index(), w.int(1)))),
      );
      return write(index, m.i32.and(isLeaf, m.i32.lt_u(index(), m.i32.shl(w.int(4), rank()))), ...lengths);
    };
    return w.all([...code, w.holding(w.unsmall(wordOf(w, read(), Node.Length)), binaryen.i32, appendAt)]);
  });
}

/** It appends nothing unless both arrays hold their elements in the same way. `appendFilledRun` also needs a source with no holes. */
export function emitAppendRun(
  w: Writer,
  name: string,
  [array, source, from, end]: readonly Operand[],
  result: Value,
): Code {
  const leave = (): Code => assign(w, result, array);
  const copy = (): Code =>
    w.define(
      result,
      w.call("appendRun", w.read(array, "tagged"), w.read(source, "tagged"), w.read(from, "int"), w.read(end, "int")),
      "tagged",
    );
  const isFit = ({ shapes }: Type): boolean =>
    name === "appendRun" || shapes.every(({ element }) => !(element.type.bits & Bit.Hole));
  return byStorage(w, array, (held) =>
    byStorage(w, source, (other, type) => (other === held && isFit(type) ? copy() : leave()), leave),
  );
}

export function emitWithRoom(w: Writer, room: Operand, result: Value): Code {
  return w.define(
    result,
    w.call("newArray", w.int(Number(w.layouts.hasFloats(result.type.shapes[0]))), w.read(room, "int")),
    "tagged",
  );
}

export function emitOddKeyCount(w: Writer, array: Operand, result: Value): Code {
  return byStorage(
    w,
    array,
    () => w.define(result, w.call("oddKeyCount", w.read(array, "tagged")), "int"),
    () => assign(w, result, operandOf(Value.of(0))),
  );
}

export function emitWithOddKeysOf(w: Writer, [array, source]: readonly Operand[], result: Value): Code {
  const shared = (): Code =>
    w.define(result, w.call("withOddKeysOf", w.read(array, "tagged"), w.read(source, "tagged")), "tagged");
  return byStorage(w, source, shared, () => assign(w, result, array));
}
