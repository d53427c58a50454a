// Tests. Each is written as jumps to one of two exits, and narrows the types of what it has tested on the way.

import { type Shape, isArray, isFixed, isFunction } from "../forms/shapes.js";
import { Value } from "../forms/steps.js";
import type { Expression, Kind, Of } from "../forms/tree.js";
import {
  ANYTHING,
  BOOLEAN,
  Bit,
  type Kinds,
  type Type,
  between,
  constantOf,
  groupShapes,
  intersect,
  isNever,
  select,
  typeOfConstant,
} from "../forms/types.js";
import { type Exit, NO_VALUE, UNDEFINED_VALUE } from "./builder.js";
import { COMPARISONS, branchOnComparison, branchOnSame } from "./comparisons.js";
import type { Run } from "./run.js";

/** One way out of a test. It must end in a jump. */
export type Way = () => Value;

/** `Math` and its like are classes in the library, and plain objects to a program. */
function isCallable(shape: Shape): boolean {
  const isNamespace =
    shape.kind === "class" &&
    shape.class?.isLibrary &&
    /^(Math|JSON|Console|Process|Performance)$/.test(shape.class.name);
  return isFunction(shape) && !isNamespace;
}

export const KINDS: Readonly<Record<Kind, Kinds>> = {
  undefined: { bits: Bit.Undefined },
  nullish: { bits: Bit.Nullish },
  boolean: { bits: Bit.Boolean },
  number: { bits: Bit.Number },
  string: { bits: Bit.String },
  function: { shapes: isCallable },
  object: { bits: Bit.Null, shapes: (shape) => !isCallable(shape) },
  array: { shapes: isArray },
};

/** The library's intrinsics that are tests of a value's kind. */
const LIBRARY_KINDS: Readonly<Record<string, Kinds>> = {
  isHole: { bits: Bit.Hole },
  isPrimitive: { bits: Bit.Primitive },
  isDictionary: { shapes: ({ isDictionary }) => isDictionary },
  isRecord: { shapes: isFixed },
  hasIndices: { shapes: ({ isDictionary, fields }) => isDictionary || fields.some(({ key }) => /^\d/.test(key)) },
  isClass: { shapes: ({ kind }) => kind === "class" },
  isBuiltIn: { shapes: (shape) => isFunction(shape) && ((shape.fn ?? shape.class)?.place.source.isLibrary ?? false) },
};

/** Whether an expression is always true or false, and is analyzed as a test. */
export function isTest(expression: Expression): boolean {
  const { op } = expression;
  if (op === "and" || op === "or") return isTest(expression.right) && isTest(expression.left);
  if (op === "intrinsic") return Object.hasOwn(LIBRARY_KINDS, expression.name);
  return op === "not" || op === "is" || (op === "operator" && COMPARISONS.includes(expression.name));
}

export function valueOfTest(run: Run, test: (yes: Way, no: Way) => unknown): Value {
  return run.block((end) => {
    test(
      () => run.jump(end, Value.of(true)),
      () => run.jump(end, Value.of(false)),
    );
    return NO_VALUE;
  });
}

function fieldTypeOf(run: Run, shape: Shape, key: string): Type {
  const field = shape.field(key);
  return field ? run.read(field.slot) : typeOfConstant(undefined);
}

/** What is shown of a field also tells which shapes its object can have. */
export function narrowOrigin(run: Run, value: Value): void {
  const origin = run.originOf(value);
  if (!origin || run.isDead) return;
  const type = run.typeOf(value);
  const fits = (shape: Shape): boolean => !isNever(intersect(fieldTypeOf(run, shape, origin.key), type));
  run.narrow(origin.object, select(run.typeOf(origin.object), { shapes: fits }));
}

/** If each shape has a constant in the field that a value was read from, chooses by the shape and returns true. */
export function chooseByTag(run: Run, value: Value, wayFor: (constant: unknown) => Way): boolean {
  const origin = run.originOf(value);
  const type = origin && run.typeOf(origin.object);
  const tagOf = (shape: Shape): Type => fieldTypeOf(run, shape, origin?.key ?? "");
  if (!type || !type.shapes.every((shape) => constantOf(tagOf(shape)))) return false;
  const groups = groupShapes(type, (shape) => wayFor(constantOf(tagOf(shape))?.value));
  run.choose(
    origin.object,
    groups.map(([way, part]) => [part, way]),
  );
  return true;
}

export function branchOnKinds(run: Run, value: Value, kinds: Kinds, yes: Way, no: Way): Value {
  if (run.hasUnknown([value])) return run.either(new Value(BOOLEAN), yes, no);
  return run.split(
    value,
    [kinds, () => (narrowOrigin(run, value), yes())],
    [ANYTHING, () => (narrowOrigin(run, value), no())],
  );
}

export function branchOnTruth(run: Run, value: Value, yes: Way, no: Way): unknown {
  if (run.hasUnknown([value])) return run.either(new Value(BOOLEAN), yes, no);
  const known = constantOf(run.typeOf(value));
  if (known) return known.value ? yes() : no();
  if (chooseByTag(run, value, (tag) => (tag ? yes : no))) return;
  const then =
    (way: Way): Way =>
    () => (narrowOrigin(run, value), way());
  const ofNumber = (type: Type): Value =>
    type.bits & Bit.Float
      ? run.either(run.primitive("f64.gt", [run.primitive("abs", [value]), Value.of(0)], BOOLEAN), yes, no)
      : branchOnSame(run, value, Value.of(0), no, yes);
  const ofString = (): Value =>
    branchOnSame(run, run.primitive("lengthOf", [value], between(0, 2 ** 29)), Value.of(0), no, yes);
  return run.split(
    value,
    [{ bits: Bit.Nullish | Bit.False | Bit.Hole }, then(no)],
    [{ bits: Bit.Number }, ofNumber],
    [{ bits: Bit.String }, ofString],
    [ANYTHING, then(yes)],
  );
}

export function branchOn(run: Run, test: Expression, yes: Way, no: Way): unknown {
  if (run.isDead) return;
  if (test.op === "not") return branchOn(run, test.value, no, yes);
  if (test.op === "is") return branchOnKinds(run, run.evaluate(test.value), KINDS[test.kind], yes, no);
  if (test.op === "and" || test.op === "or") {
    run.block((goOn) => {
      const next: Way = () => run.jump(goOn);
      branchOn(run, test.left, test.op === "and" ? next : yes, test.op === "and" ? no : next);
      return NO_VALUE;
    });
    return branchOn(run, test.right, yes, no);
  }
  if (!isTest(test) || !("name" in test)) return branchOnTruth(run, run.evaluate(test), yes, no);
  const [a, b] = test.args.map(run.evaluate);
  run.place = test.place;
  if (test.op === "intrinsic" || run.hasUnknown([a, b]))
    return branchOnKinds(run, run.hasUnknown([b]) ? b : a, LIBRARY_KINDS[test.name], yes, no);
  return branchOnComparison(run, test.name, a, b, yes, no);
}

/** Runs each of two bodies once, however many ways of the test lead to it. */
export function ifElse(
  run: Run,
  test: (yes: Way, no: Way) => unknown,
  then: () => Value,
  otherwise: () => Value,
): Value {
  return run.block((end) => {
    run.block((no) => {
      run.block(
        (yes) => (
          test(
            () => run.jump(yes),
            () => run.jump(no),
          ),
          NO_VALUE
        ),
      );
      return run.isDead ? NO_VALUE : run.jump(end, then());
    });
    return run.isDead ? NO_VALUE : otherwise();
  });
}

export function evaluateIf(run: Run, { test, yes, no }: Of<"if">): Value {
  return ifElse(
    run,
    (...ways) => branchOn(run, test, ...ways),
    () => run.evaluate(yes),
    () => run.evaluate(no),
  );
}

export function evaluateLogical(run: Run, { op, left, right }: Of<"and" | "or">): Value {
  const value = isTest(left) ? undefined : run.evaluate(left);
  const test = (yes: Way, no: Way): unknown =>
    value ? branchOnTruth(run, value, yes, no) : branchOn(run, left, yes, no);
  const [first, second] = [(): Value => value ?? Value.of(op === "or"), (): Value => run.evaluate(right)];
  return op === "and" ? ifElse(run, test, second, first) : ifElse(run, test, first, second);
}

export function evaluateMatch(run: Run, { value: subject, cases }: Of<"match">): Value {
  const value = run.evaluate(subject);
  const ways = cases.map(
    ([, label]): Way =>
      () =>
        run.jump(run.exits.get(label) as Exit),
  );
  return run.block((none) => {
    const otherwise: Way = () => run.jump(none);
    if (chooseByTag(run, value, (tag) => ways[cases.findIndex(([constant]) => constant === tag)] ?? otherwise))
      return NO_VALUE;
    cases.forEach(([constant], i) =>
      run.block((next) => {
        if (run.hasUnknown([value])) return branchOnKinds(run, value, ANYTHING, ways[i], () => run.jump(next));
        return branchOnSame(run, value, Value.of(constant), ways[i], () => run.jump(next));
      }),
    );
    return UNDEFINED_VALUE;
  });
}
