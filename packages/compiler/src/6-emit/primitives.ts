import binaryen from "binaryen";
import { PRIMITIVES, READING_PARTS, type Representation } from "../forms/primitives.js";
import type { Operand, Value } from "../forms/steps.js";
import { Bit, intersect, isOnly } from "../forms/types.js";
import { Limit, NaNFor, Text, TypeNumber } from "../layout.js";
import {
  emitAppendRun,
  emitElement,
  emitLength,
  emitOddKeyCount,
  emitWithOddKeysOf,
  emitWithRoom,
  emitWrite,
} from "./arrays.js";
import { typeNumberOf } from "./dispatch.js";
import { emitReflection } from "./objects.js";
import { type Code, type Writer, isSmall } from "./writer.js";

const TOO_DEEP = "Stack overflow: the program has recursed too deeply.\n";
const COMPARISON = /\.(eq|l[te]|g[te])(_s)?$/;

function instruction(w: Writer, name: string, args: readonly Operand[]): [Code, Representation] {
  const [type, operation] = name.split(".") as ["i32" | "f64", "add"];
  const held = type === "i32" ? "int" : "float";
  const [a, b] = args.map((operand) => w.read(operand, held));
  return [w.m[type][operation](a, b), COMPARISON.test(name) ? "bool" : held];
}

/** `===`, by the cheapest test that the types allow. */
function areSame(w: Writer, a: Operand, b: Operand): Code {
  const { m } = w;
  const both = (bits: number): boolean => isOnly(a.type, bits) && isOnly(b.type, bits);
  const common = intersect(a.type, b.type);
  const isBoxed = (operand: Operand): boolean => w.held(operand.value) === "tagged";
  // A small integer other than 0 has only one form among references.
  const isOneWord =
    [a, b].some(({ type }) => type.bits === Bit.Int && isSmall(type) && (type.low > 0 || type.high < 0)) ||
    (isSmall(a.type) && isSmall(b.type));
  if (both(Bit.Int) && !(isOneWord && (isBoxed(a) || isBoxed(b)))) return m.i32.eq(w.read(a, "int"), w.read(b, "int"));
  if (both(Bit.Boolean)) return m.i32.eq(w.read(a, "bool"), w.read(b, "bool"));
  if (both(Bit.Number | Bit.Undefined) && !(isOneWord && (isBoxed(a) || isBoxed(b)))) {
    const equal = m.f64.eq(w.read(a, "float"), w.read(b, "float"));
    if (!(common.bits & Bit.Undefined)) return equal;
    return m.i32.or(
      equal,
      m.i32.and(w.isNaNFor(NaNFor.Undefined, w.read(a, "float")), w.isNaNFor(NaNFor.Undefined, w.read(b, "float"))),
    );
  }
  const needsText = common.bits & Bit.Literal && (a.type.bits | b.type.bits) & Bit.Text;
  const [first, second] = [w.read(a, "tagged"), w.read(b, "tagged")];
  if (!needsText && (!(common.bits & Bit.Number) || isOneWord)) return m.i32.eq(first, second);
  if (both(Bit.String)) return w.call("areEqualTexts", first, second);
  if (needsText) return w.call("areSame", first, second);
  // Only a box needs more than its address compared.
  return w.holding(first, binaryen.i32, (x) =>
    w.holding(second, binaryen.i32, (y) =>
      m.if(m.i32.and(m.i32.and(x(), y()), w.int(1)), m.i32.eq(x(), y()), w.call("areSame", x(), y())),
    ),
  );
}

/** The low 32 bits of any number, and 0 for one that is not finite. */
function toInt(w: Writer, number: Operand): Code {
  const { m } = w;
  if (number.type.bits === Bit.Int) return w.read(number, "int");
  return w.holding(w.read(number, "float"), binaryen.f64, (float) =>
    m.if(
      m.f64.lt(m.f64.abs(float()), m.f64.const(2 ** 63)),
      m.i32.wrap(m.i64.trunc_s.f64(float())),
      w.call("lowBitsOf", float()),
    ),
  );
}

function unitAt(w: Writer, text: Operand, index: Operand): Code {
  const { m } = w;
  const inFlat = m.i32.load16_u(
    Text.Units,
    2,
    m.i32.add(w.read(text, "tagged"), m.i32.shl(w.read(index, "int"), w.int(1))),
  );
  if (!(text.type.bits & Bit.Text)) return inFlat;
  return m.if(
    m.i32.le_u(typeNumberOf(w, w.read(text, "tagged")), w.int(TypeNumber.LastFlat)),
    inFlat,
    w.call("unitAt", w.read(text, "tagged"), w.read(index, "int")),
  );
}

function compute(w: Writer, name: string, args: readonly Operand[]): [Code, Representation] {
  const { m } = w;
  const [a, b] = args;
  const ints = (): [Code, Code] => [w.read(a, "int"), w.read(b, "int")];
  switch (name) {
    case "same":
      return [areSame(w, a, b), "bool"];
    case "toInt":
      return [toInt(w, a), "int"];
    case "asInt":
      return [w.read(a, "int"), "int"];
    case "unsigned":
      return [m.f64.convert_u.i32(w.read(a, "int")), "float"];
    case "minOfInts":
      return [m.select(m.i32.lt_s(...ints()), ...ints()), "int"];
    case "maxOfInts":
      return [m.select(m.i32.gt_s(...ints()), ...ints()), "int"];
    case "unitAt":
      return [unitAt(w, a, b), "int"];
    case "deeper": {
      const check = m.if(
        m.i32.eq(w.read(a, "int"), w.int(Limit.Depth)),
        w.all([w.call("failWith", w.int(w.target.data.tagged(TOO_DEEP))), m.unreachable()]),
      );
      return [w.all([check, m.i32.add(w.read(a, "int"), w.int(1))]), "int"];
    }
    case "truncate":
    case "dropFirst":
      return [w.call(name, w.read(a, "tagged"), ...(b ? [w.read(b, "int")] : [])), "tagged"];
  }
  if (name.includes(".")) return instruction(w, name, args);
  const { takes, gives, instruction: own } = PRIMITIVES[name];
  return own
    ? instruction(w, own, args)
    : [w.call(name, ...args.map((operand, i) => w.read(operand, takes[i]))), w.layouts.representationOf(gives)];
}

export function emitPrimitive(w: Writer, name: string, args: readonly Operand[], result: Value): Code {
  if (name === "keyCount" || name === "keyAt" || name === "valueAt") return emitReflection(w, name, args, result);
  if (READING_PARTS.has(name)) return emitElement(w, name, args, result);
  if (name === "setElement" || name === "append") return emitWrite(w, name, args, result);
  if (name === "appendRun" || name === "appendFilledRun") return emitAppendRun(w, name, args, result);
  if (name === "lengthOf") return emitLength(w, args[0], result);
  if (name === "withRoom") return emitWithRoom(w, args[0], result);
  if (name === "withOddKeysOf") return emitWithOddKeysOf(w, args, result);
  if (name === "oddKeyCount") return emitOddKeyCount(w, args[0], result);
  return w.define(result, ...compute(w, name, args));
}
