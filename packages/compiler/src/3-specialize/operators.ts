// Arithmetic, and the conversions that it begins with. An operation is on integers only if the bounds of its result prove that right.

import { isFunction } from "../forms/shapes.js";
import { Value } from "../forms/steps.js";
import { ANYTHING, Bit, INT, MAX_INT, NUMBER, type Type, between, constantOf, isOnly } from "../forms/types.js";
import { callLibrary } from "./calls.js";
import { KINDS } from "./conditions.js";
import type { Run } from "./run.js";

const NUMERIC = Bit.Number | Bit.Nullish | Bit.Boolean;

export function toNumber(run: Run, value: Value): Value {
  return run.split(
    value,
    [{ bits: Bit.Number }, () => value],
    [{ bits: Bit.Undefined }, () => Value.of(NaN)],
    [{ bits: Bit.Null | Bit.False }, () => Value.of(0)],
    [{ bits: Bit.True }, () => Value.of(1)],
    [ANYTHING, () => callLibrary(run, "numberOfOther", value)],
  );
}

/** For an instruction that makes a quiet NaN of undefined by itself. */
export function toFloat(run: Run, value: Value): Value {
  return isOnly(run.typeOf(value), Bit.Number | Bit.Undefined) ? value : toNumber(run, value);
}

function toInt(run: Run, value: Value): Value {
  const number = toFloat(run, value);
  return isOnly(run.typeOf(number), Bit.Int) ? number : run.primitive("toInt", [number], INT);
}

/** The source of a function is not what tsx runs, so its text cannot be had. */
function isOwnFunction({ bits, shapes }: Type): boolean {
  return (
    bits === 0 &&
    shapes.length > 0 &&
    shapes.every((shape) => isFunction(shape) && !(shape.fn ?? shape.class)?.place.source.isLibrary)
  );
}

export function toText(run: Run, value: Value, convert: string = "textOfOther"): Value {
  const type = run.typeOf(value);
  const known = constantOf(type);
  if (known) return Value.of(String(known.value));
  if (isOwnFunction(type) && !run.isLibrary)
    return run.refuse("The text of a function is not supported. Call it, or use its name.");
  if (isOnly(type, Bit.Int)) return run.primitive("textOfWhole", [value]);
  return run.split(value, [{ bits: Bit.String }, () => value], [ANYTHING, () => callLibrary(run, convert, value)]);
}

function hull(...bounds: number[]): Type {
  return between(Math.min(...bounds), Math.max(...bounds));
}

/** For each operator, its instruction, and the type of its result on two integers. A product or a remainder may be -0. */
const ARITHMETIC: Readonly<Record<string, readonly [string, (a: Type, b: Type) => Type]>> = {
  "+": ["add", (a, b) => between(a.low + b.low, a.high + b.high)],
  "-": ["sub", (a, b) => between(a.low - b.high, a.high - b.low)],
  "*": [
    "mul",
    (a, b) =>
      (a.low < 0 && b.low <= 0 && b.high >= 0) || (b.low < 0 && a.low <= 0 && a.high >= 0)
        ? NUMBER
        : hull(a.low * b.low + 0, a.low * b.high + 0, a.high * b.low + 0, a.high * b.high + 0),
  ],
  "/": ["div", () => NUMBER],
  "%": ["rem_s", (a, b) => (a.low >= 0 && b.low > 0 ? between(0, Math.min(a.high, b.high - 1)) : NUMBER)],
};

function calculate(run: Run, name: string, left: Value, right: Value): Value {
  const convert = name === "%" ? toNumber : toFloat;
  const args = [convert(run, left), convert(run, right)];
  const [a, b] = args.map((value) => run.typeOf(value));
  const [instruction, bounds] = ARITHMETIC[name];
  const type = isOnly(a, Bit.Int) && isOnly(b, Bit.Int) ? bounds(a, b) : NUMBER;
  return run.primitive(
    isOnly(type, Bit.Int) ? `i32.${instruction}` : name === "%" ? "remainder" : `f64.${instruction}`,
    args,
    type,
  );
}

function add(run: Run, a: Value, b: Value): Value {
  const is = (value: Value, bits: number): boolean => isOnly(run.typeOf(value), bits);
  if (is(a, NUMERIC) && is(b, NUMERIC)) return calculate(run, "+", a, b);
  if (is(a, Bit.String) || is(b, Bit.String)) {
    const texts = [a, b].map((value) => toText(run, value, "textForSum"));
    const kept = texts.filter((text) => constantOf(run.typeOf(text))?.value !== "");
    return kept.length === 1 ? kept[0] : callLibrary(run, "concatenate", ...texts);
  }
  const generally = (): Value => callLibrary(run, "addOthers", a, b);
  const ofNumber = (): Value =>
    run.split(b, [{ bits: Bit.Number }, () => calculate(run, "+", a, b)], [ANYTHING, generally]);
  return run.split(a, [{ bits: Bit.Number }, ofNumber], [ANYTHING, generally]);
}

function shifted({ low, high }: Type, count: Type): Type {
  const by = constantOf(count)?.value as number | undefined;
  return by === undefined ? hull(low, high, 0) : between(low >> by, high >> by);
}

const BITWISE: Readonly<Record<string, readonly [string, (a: Type, b: Type) => Type]>> = {
  "&": [
    "and",
    (a, b) =>
      a.low < 0 && b.low < 0 ? INT : between(0, Math.min(...[a, b].map(({ low, high }) => (low < 0 ? MAX_INT : high)))),
  ],
  "|": ["or", (a, b) => (a.low < 0 || b.low < 0 ? INT : between(0, 2 ** (32 - Math.clz32(a.high | b.high)) - 1))],
  "^": ["xor", (a, b) => BITWISE["|"][1](a, b)],
  "<<": ["shl", () => INT],
  ">>": ["shr_s", shifted],
};

function shiftUnsigned(run: Run, a: Value, b: Value): Value {
  const by = ((constantOf(run.typeOf(b))?.value as number | undefined) ?? 0) & 31;
  if (run.typeOf(a).low >= 0) return run.primitive("i32.shr_u", [a, b], shifted(run.typeOf(a), run.typeOf(b)));
  const bits = run.primitive("i32.shr_u", [a, b], by > 0 ? between(0, -1 >>> by) : INT);
  return by > 0 ? bits : run.primitive("unsigned", [bits], NUMBER);
}

function typeName(run: Run, value: Value): Value {
  const names = ["undefined", "boolean", "number", "string", "function", "object"] as const;
  return run.split(value, ...names.map((name) => [KINDS[name], () => Value.of(name)] as const));
}

function negate(run: Run, value: Value): Value {
  const type = run.typeOf(value);
  const isWhole = isOnly(type, Bit.Int) && (type.low > 0 || type.high < 0);
  return isWhole ? calculate(run, "-", Value.of(0), value) : run.primitive("f64.neg", [value], NUMBER);
}

export function operate(run: Run, name: string, a: Value, b: Value): Value {
  if (run.isDead) return a;
  if (name === "+") return add(run, a, b);
  if (name in ARITHMETIC) return calculate(run, name, a, b);
  if (name === "typeof") return typeName(run, a);
  if (name === "unary +") return toNumber(run, a);
  if (name === "unary -") return negate(run, toNumber(run, a));
  if (name === "**") return run.primitive("power", [toNumber(run, a), toNumber(run, b)]);
  if (name.endsWith(" | 0")) {
    const areWhole = isOnly(run.typeOf(a), Bit.Int) && isOnly(run.typeOf(b), Bit.Int);
    const [instruction, bounds] = ARITHMETIC[name[0]];
    if (areWhole && !isOnly(bounds(run.typeOf(a), run.typeOf(b)), Bit.Int))
      return run.primitive(`i32.${instruction}`, [a, b], INT);
    const exact = operate(run, name[0], a, b);
    return run.hasUnknown([exact]) ? exact : toInt(run, exact);
  }
  const [left, right] = [toInt(run, a), toInt(run, b)];
  if (run.isDead) return a;
  if (name === ">>>") return shiftUnsigned(run, left, right);
  if (name === "|" && constantOf(run.typeOf(right))?.value === 0) return left;
  return run.primitive(`i32.${BITWISE[name][0]}`, [left, right], BITWISE[name][1](run.typeOf(left), run.typeOf(right)));
}
