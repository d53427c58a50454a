// Chooses by the kind of a value, with as few tests as its type allows. The header is read only if two cases have objects.

import binaryen from "binaryen";
import type { Operand } from "../forms/steps.js";
import { Bit, type Type, isNever } from "../forms/types.js";
import { Address, Header, NaNFor, TypeNumber } from "../layout.js";
import { type Code, type Read, type Writer, isSmall } from "./writer.js";

/** With more runs of type numbers than this, a table is faster than a test for each. */
const MAX_TESTS = 3;

const CONSTANTS: readonly (readonly [bit: Bit, address: number])[] = [
  [Bit.Null, 0],
  [Bit.Undefined, Address.Undefined],
  [Bit.False, Address.False],
  [Bit.True, Address.True],
  [Bit.Hole, Address.Hole],
];

function range(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, i) => first + i);
}

/** The type numbers that a type's objects can have. An array's number says how its elements are held, and not its shape. */
function numbersOf({ layouts }: Writer, type: Type): number[] {
  const ofShapes = type.shapes.flatMap((shape) => {
    if (shape.kind !== "array" || shape.isTuple) return [layouts.of(shape).number];
    return layouts.hasFloats(shape)
      ? range(TypeNumber.FirstFloatLeaf, TypeNumber.FirstReferenceLeaf)
      : range(TypeNumber.FirstReferenceLeaf, TypeNumber.FirstShape);
  });
  const ofStrings =
    type.bits & Bit.String
      ? range(TypeNumber.FirstFlat, type.bits & Bit.Text ? TypeNumber.OddKey : TypeNumber.FirstFlat + 1)
      : [];
  return [...(type.bits & Bit.Number && !isSmall(type) ? [TypeNumber.Box] : []), ...ofStrings, ...ofShapes];
}

export function typeNumberOf(w: Writer, object: Code): Code {
  return w.m.i32.shr_u(w.m.i32.load16_u(0, 2, object), w.int(Header.TypeShift));
}

/** Jumps to the label of a type number. Those that no object here can have may go anywhere. */
function jumpByNumber(w: Writer, read: Read, labels: ReadonlyMap<number, string>): Code {
  const { m } = w;
  const numbers = [...labels.keys()].sort((a, b) => a - b);
  const runs = numbers.filter((number, i) => i === 0 || labels.get(number) !== labels.get(numbers[i - 1]));
  const labelOf = (number: number): string => labels.get(number) ?? (labels.get(numbers[0]) as string);
  if (runs.length > MAX_TESTS + 1) {
    const table = range(numbers[0], numbers[numbers.length - 1] + 1).map(labelOf);
    return m.switch(table, table[0], m.i32.sub(typeNumberOf(w, read()), w.int(numbers[0])));
  }
  // The bits below the number cannot reach the next one.
  return w.holding(m.i32.load16_u(0, 2, read()), binaryen.i32, (header) =>
    w.all([
      ...runs
        .slice(1)
        .map((start, i) => m.br(labelOf(runs[i]), m.i32.lt_u(header(), w.int(start << Header.TypeShift)))),
      m.br(labelOf(runs[runs.length - 1])),
    ]),
  );
}

function jumpByReference(w: Writer, read: Read, cases: readonly Type[], labels: readonly string[]): Code[] {
  const { m } = w;
  const numbers = cases.map((type) => numbersOf(w, type));
  const withObjects = [...cases.keys()].filter((i) => numbers[i].length > 0);
  const last = withObjects.length > 1 ? undefined : (withObjects[0] ?? cases.length - 1);
  const tests = cases.flatMap(({ bits }, i) => {
    if (i === last) return [];
    const ofConstants = CONSTANTS.filter(([bit]) => bits & bit).map(([, address]) =>
      address === 0 ? m.i32.eqz(read()) : m.i32.eq(read(), w.int(address)),
    );
    return [...(bits & Bit.Int ? [m.i32.and(read(), w.int(1))] : []), ...ofConstants].map((test) =>
      m.br(labels[i], test),
    );
  });
  if (last !== undefined) return [...tests, m.br(labels[last])];
  return [
    ...tests,
    jumpByNumber(
      w,
      read,
      new Map(withObjects.flatMap((i) => numbers[i].map((number) => [number, labels[i]] as const))),
    ),
  ];
}

function jumpByFloat(w: Writer, read: Read, cases: readonly Type[], labels: readonly string[]): Code[] {
  const last = Math.max(
    0,
    cases.findIndex(({ bits }) => bits & Bit.Number),
  );
  const tests = cases.flatMap(({ bits }, i) =>
    (["Undefined", "Hole"] as const)
      .filter((name) => i !== last && bits & Bit[name])
      .map((name) => w.m.br(labels[i], w.isNaNFor(NaNFor[name], read()))),
  );
  return [...tests, w.m.br(labels[last])];
}

/** Runs the code of the case that the operand's value is of. That code gives no value. */
export function dispatch(w: Writer, operand: Operand, all: readonly (readonly [Type, (type: Type) => Code])[]): Code {
  const { m } = w;
  const cases = all.filter(([type]) => !isNever(type));
  if (cases.length <= 1) return cases.length === 0 ? m.unreachable() : cases[0][1](cases[0][0]);
  const held = w.held(operand.value);
  const [read, types, bodies] = [
    (): Code => w.read(operand, held),
    cases.map(([type]) => type),
    cases.map(([type, body]) => body(type)),
  ];
  if (held === "bool")
    return types[0].bits & Bit.True ? m.if(read(), bodies[0], bodies[1]) : m.if(read(), bodies[1], bodies[0]);
  const [end, labels] = [w.newLabel(), cases.map(() => w.newLabel())];
  const jumps = (held === "float" ? jumpByFloat : jumpByReference)(w, read, types, labels);
  const code = bodies.reduce(
    (inner, body, i) => [
      m.block(labels[i], inner),
      body,
      ...(binaryen.getExpressionType(body) === binaryen.unreachable ? [] : [m.br(end)]),
    ],
    jumps,
  );
  return m.block(end, code, binaryen.auto);
}
