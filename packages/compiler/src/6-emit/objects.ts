// Making objects, and reading their fields.

import binaryen from "binaryen";
import type { Representation } from "../forms/primitives.js";
import { type Field, type Shape, isPublic } from "../forms/shapes.js";
import { type Operand, Value, operandOf } from "../forms/steps.js";
import { type Type, constantOf, groupShapes, unionOf } from "../forms/types.js";
import { Address } from "../layout.js";
import { headerOf } from "./data.js";
import { dispatch } from "./dispatch.js";
import { type Code, type Read, type Writer } from "./writer.js";

/** An object up to this size has a cursor at a constant address, as the guest ABI lays down. */
const MAX_INLINE_BYTES = 256;

/** Leaves a new object in a local, with its header written and nothing else. */
export function allocate(w: Writer, local: number, number: number, bytes: number): Code[] {
  const { m } = w;
  if (bytes > MAX_INLINE_BYTES) return [m.local.set(local, w.call("allocate", w.int(number)))];
  const cursor = Address.Cursors + (bytes - 8) * 8;
  const [next, object] = [(): Code => w.load("int", w.int(0), cursor), (): Code => m.local.get(local, binaryen.i32)];
  return [
    m.if(
      m.i32.eq(m.local.tee(local, next(), binaryen.i32), w.load("int", w.int(0), cursor + 4)),
      w.all([w.call("refill", w.int(number)), m.local.set(local, next())]),
    ),
    w.store("int", w.int(0), cursor, m.i32.add(object(), w.int(bytes))),
    w.store("int", object(), 0, w.int(headerOf(number))),
  ];
}

/** Boxing a number allocates, so it must be done before the object that it goes into is. */
export function boxed(w: Writer, operand: Operand, as: Representation, before: Code[]): Read {
  if (as !== "tagged" || w.held(operand.value) === "tagged" || w.wordsOf(operand, as)) return () => w.read(operand, as);
  const local = w.newLocal(binaryen.i32);
  before.push(w.m.local.set(local, w.read(operand, as)));
  return () => w.m.local.get(local, binaryen.i32);
}

/** An object whose fields are all constants lies in the static data, unless the program could tell. */
export function emitObject(w: Writer, shape: Shape, args: readonly Operand[], result: Value): Code[] {
  if (w.held(result) === "none") return [];
  const { number, bytes, offsets } = w.layouts.of(shape);
  const stored = [...offsets].map(([field, offset]) => ({
    offset,
    operand: args[shape.fields.indexOf(field)],
    as: w.layouts.representationOf(field.slot.type),
  }));
  const words = w.layouts.mayBeStatic(shape) ? stored.map(({ operand, as }) => w.wordsOf(operand, as)) : [undefined];
  if (words.every((some) => some !== undefined)) {
    w.statics.set(result, w.target.data.constant([headerOf(number), ...words.flat()]));
    return [];
  }
  const [code, local] = [[] as Code[], w.localOf(result)];
  const reads = stored.map(({ operand, as }) => boxed(w, operand, as, code));
  return [
    ...code,
    ...allocate(w, local, number, bytes),
    ...stored.map(({ offset, as }, i) => w.store(as, w.m.local.get(local, binaryen.i32), offset, reads[i]())),
  ];
}

export function assign(w: Writer, result: Value, operand: Operand): Code {
  return w.held(result) === "none" ? w.m.nop() : w.m.local.set(w.localOf(result), w.read(operand, w.held(result)));
}

/** @param type That of the field in all the shapes that this code serves. */
function readField(
  w: Writer,
  object: Operand,
  shape: Shape,
  field: Field | undefined,
  type: Type,
  result: Value,
): Code {
  const offset = field && w.layouts.of(shape).offsets.get(field);
  if (!field || offset === undefined)
    return assign(w, result, operandOf(field ? new Value(field.slot.type) : Value.of(undefined)));
  const held = w.layouts.representationOf(field.slot.type);
  return w.m.local.set(
    w.localOf(result),
    w.convert(w.load(held, w.read(object, "tagged"), offset), held, type, w.held(result)),
  );
}

/** Shapes that have the field at one offset, or the same constant in its place, share their code. */
export function emitField(w: Writer, object: Operand, key: string, result: Value): Code {
  if (w.held(result) === "none") return w.m.nop();
  const whereIs = (shape: Shape): unknown => {
    const field = shape.field(key);
    const held = field && w.layouts.representationOf(field.slot.type);
    if (!field || held !== "none") return field && `${w.layouts.of(shape).offsets.get(field)} ${held}`;
    const known = constantOf(field.slot.type);
    return known ? `${typeof known.value} ${known.value}` : field;
  };
  const read = ({ shapes }: Type): Code =>
    readField(
      w,
      object,
      shapes[0],
      shapes[0].field(key),
      unionOf(shapes.flatMap((shape) => shape.field(key)?.slot.type ?? [])),
      result,
    );
  return dispatch(
    w,
    object,
    groupShapes(object.type, whereIs).map(([, type]) => [type, read]),
  );
}

/** Runs the case with an index, or the last. */
function byIndex(w: Writer, index: Code, cases: readonly Code[]): Code {
  if (cases.length <= 1) return cases[0] ?? w.m.unreachable();
  const [end, labels] = [w.newLabel(), cases.map(() => w.newLabel())];
  const jump = w.m.switch(labels.slice(0, -1), labels[labels.length - 1], index);
  return w.m.block(
    end,
    cases.reduce((inner, body, i) => [w.m.block(labels[i], inner), body, w.m.br(end)], [jump]),
  );
}

/** The field with an index among some. */
export function readFieldAt(
  w: Writer,
  object: Operand,
  shape: Shape,
  fields: readonly (Field | undefined)[],
  index: Code,
  result: Value,
): Code {
  if (w.held(result) === "none") return w.m.nop();
  return byIndex(
    w,
    index,
    fields.map((field) =>
      readField(w, { ...object, type: shape.type }, shape, field, field?.slot.type ?? shape.type, result),
    ),
  );
}

/** `keyCount`, `keyAt` and `valueAt`, by which the library goes through any object. */
export function emitReflection(w: Writer, name: string, [object, index]: readonly Operand[], result: Value): Code {
  const ofShape = (shape: Shape): Code => {
    const fields = shape.fields.filter(isPublic);
    if (name === "keyCount") return assign(w, result, operandOf(Value.of(fields.length)));
    if (name === "valueAt") return readFieldAt(w, object, shape, fields, w.read(index, "int"), result);
    const table = w.target.data.constant(fields.map(({ key }) => w.target.data.tagged(key)));
    return w.define(result, w.load("tagged", w.m.i32.shl(w.read(index, "int"), w.int(2)), table), "tagged");
  };
  return dispatch(
    w,
    object,
    object.type.shapes.map((shape) => [shape.type, () => ofShape(shape)]),
  );
}
