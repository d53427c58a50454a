// The operators that give true or false.

import { SERIAL, type Shape, isArray, isFunction, isObject } from "../forms/shapes.js";
import { Value } from "../forms/steps.js";
import type { Class, Constant } from "../forms/tree.js";
import {
  ANYTHING,
  BOOLEAN,
  Bit,
  type Kinds,
  NUMBER,
  type Type,
  between,
  constantOf,
  except,
  groupShapes,
  intersect,
  isNever,
  isOnly,
  select,
  typeOfConstant,
  union,
} from "../forms/types.js";
import { callLibrary, failWithTypeError } from "./calls.js";
import { type Way, branchOnKinds, branchOnTruth, chooseByTag, narrowOrigin } from "./conditions.js";
import { hasProperty } from "./lookup.js";
import { toFloat } from "./operators.js";
import type { Run } from "./run.js";

const ORDERS: Readonly<Record<string, string>> = { "<": "lt", "<=": "le", ">": "gt", ">=": "ge" };
export const COMPARISONS: readonly string[] = ["===", "==", "in", "instanceof", ...Object.keys(ORDERS)];

/** A type without one constant, as far as a type can say that. */
function without(type: Type, constant: Constant): Type {
  if (typeof constant === "string" && type.literals)
    return intersect(type, { ...type, literals: type.literals.filter((one) => one !== constant) });
  if (typeof constant !== "number" || type.bits & Bit.Float) return type;
  return union(
    except(type, { bits: Bit.Int }),
    between(type.low + Number(type.low === constant), type.high - Number(type.high === constant)),
  );
}

function branchOnSameConstant(run: Run, value: Value, constant: Constant, yes: Way, no: Way): Value {
  const [type, other] = [run.typeOf(value), typeOfConstant(constant)];
  if (chooseByTag(run, value, (tag) => (tag === constant ? yes : no))) return value;
  if (typeof constant !== "number" && typeof constant !== "string")
    return branchOnKinds(run, value, { bits: other.bits }, yes, no);
  const narrowed =
    (to: Type, way: Way): Way =>
    () => (run.narrow(value, to), narrowOrigin(run, value), way());
  // An equal float may be -0, and an equal string need not be the literal.
  const equal =
    type.bits & (Bit.Float | Bit.Text) ? select(type, { bits: other.bits & Bit.Int ? Bit.Number : Bit.String }) : other;
  return run.either(
    run.primitive("same", [value, Value.of(constant)], BOOLEAN),
    narrowed(equal, yes),
    narrowed(without(type, constant), no),
  );
}

/** `===` */
export function branchOnSame(run: Run, a: Value, b: Value, yes: Way, no: Way): Value {
  const common = intersect(run.typeOf(a), run.typeOf(b));
  if (isNever(common)) return no();
  const [first, second] = [constantOf(run.typeOf(a)), constantOf(run.typeOf(b))];
  if (first && second) return yes();
  if (first ?? second) return branchOnSameConstant(run, first ? b : a, (first ?? second)?.value, yes, no);
  for (const shape of common.shapes) {
    shape.isCompared = true;
    if (shape.fn && !shape.fn.isUnique) shape.field(SERIAL)?.slot.add(NUMBER);
  }
  const plainly: Way = () => run.either(run.primitive("same", [a, b], BOOLEAN), yes, no);
  // A float is not to be boxed only to be compared.
  const [number, mixed] = isOnly(run.typeOf(a), Bit.Number) ? [a, b] : [b, a];
  if (isOnly(run.typeOf(number), Bit.Number)) return run.split(mixed, [{ bits: Bit.Number }, plainly], [ANYTHING, no]);
  // A function that has a name is made anew wherever it is mentioned, so its address says nothing.
  const numbered: Kinds = { shapes: (shape) => shape.fn?.isUnique === false && common.shapes.includes(shape) };
  const serialOf = (closure: Value): Value =>
    run.emit({ op: "field", key: SERIAL }, [closure], union(NUMBER, typeOfConstant(undefined)));
  const bySerial: Way = () => run.either(run.primitive("f64.eq", [serialOf(a), serialOf(b)], BOOLEAN), yes, no);
  return run.split(a, [numbered, () => run.split(b, [numbered, bySerial], [ANYTHING, no])], [ANYTHING, plainly]);
}

function branchOnLess(run: Run, small: Value, large: Value, gap: number, yes: Way, no: Way): Value {
  const [a, b] = [run.typeOf(small), run.typeOf(large)];
  const ordered =
    (lower: Value, upper: Value, least: number, way: Way): Way =>
    () => {
      const [low, high] = [run.typeOf(lower), run.typeOf(upper)];
      run.narrow(lower, between(low.low, Math.min(low.high, high.high - least)));
      run.narrow(upper, between(Math.max(high.low, low.low + least), high.high));
      return way();
    };
  if (a.high + gap <= b.low) return yes();
  if (a.low + gap > b.high) return no();
  const test = run.primitive(gap ? "i32.lt_s" : "i32.le_s", [small, large], BOOLEAN);
  return run.either(test, ordered(small, large, gap, yes), ordered(large, small, 1 - gap, no));
}

function branchOnOrder(run: Run, name: string, a: Value, b: Value, yes: Way, no: Way): Value {
  const both = (bits: number): boolean => isOnly(run.typeOf(a), bits) && isOnly(run.typeOf(b), bits);
  const mayBeText = (value: Value): boolean => !isOnly(run.typeOf(value), Bit.Primitive & ~Bit.String);
  if (both(Bit.Int))
    return branchOnLess(run, name[0] === "<" ? a : b, name[0] === "<" ? b : a, Number(name.length === 1), yes, no);
  if (both(Bit.String)) return branchOnOrder(run, name, run.primitive("compareTexts", [a, b]), Value.of(0), yes, no);
  if (!mayBeText(a) || !mayBeText(b))
    return run.either(run.primitive(`f64.${ORDERS[name]}`, [toFloat(run, a), toFloat(run, b)], BOOLEAN), yes, no);
  const again: Way = () => branchOnOrder(run, name, a, b, yes, no);
  const generally: Way = () => branchOnOrder(run, name, callLibrary(run, "orderOf", a, b), Value.of(0), yes, no);
  return run.split(a, [{ bits: Bit.Number }, again], [ANYTHING, generally]);
}

function isInstance(shape: Shape, of: Class): boolean {
  if (isObject(shape) && shape.class?.lineage.includes(of)) return true;
  return (
    of.isLibrary &&
    (of.name === "Object" || (of.name === "Array" && isArray(shape)) || (of.name === "Function" && isFunction(shape)))
  );
}

function branchOnInstance(run: Run, value: Value, of: Value, yes: Way, no: Way): Value {
  const type = run.typeOf(of);
  const groups = groupShapes(type, (shape) => (shape.kind === "class" ? shape.class : shape.fn?.kind === "function"));
  const fail: Way = () => failWithTypeError(run, "Right-hand side of 'instanceof' is not callable");
  const wayFor = (key: Class | boolean | undefined): Way =>
    typeof key === "object"
      ? (): Value => branchOnKinds(run, value, { shapes: (shape) => isInstance(shape, key) }, yes, no)
      : key
        ? no
        : fail;
  return run.choose(of, [
    [select(type, { bits: Bit.Primitive }), fail],
    ...groups.map(([key, part]) => [part, wayFor(key)] as const),
  ]);
}

export function branchOnComparison(run: Run, name: string, a: Value, b: Value, yes: Way, no: Way): unknown {
  if (name === "instanceof") return branchOnInstance(run, a, b, yes, no);
  if (name === "in") return hasProperty(run, b, a, yes, no);
  if (name in ORDERS) return branchOnOrder(run, name, a, b, yes, no);
  const areAlike = [Bit.Number, Bit.String, Bit.Boolean].some(
    (bits) => isOnly(run.typeOf(a), bits) && isOnly(run.typeOf(b), bits),
  );
  if (name === "===" || areAlike) return branchOnSame(run, a, b, yes, no);
  return branchOnTruth(run, callLibrary(run, "areLooselyEqual", a, b), yes, no);
}
