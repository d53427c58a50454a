// The IR: pure expressions. Each operator is a type of its own. A program is a map from names to functions, and a
// function's variables are numbered from 0, its parameters first, each bound in one place.

import { Header } from "@catalpa/alloc/layout";
import { type BoundRecord, type Mutator, type RawCollections, type RawRecord, type Ref, raw } from "@catalpa/values";
import { type Frames, framesOn } from "../frames.js";
import { BINARIES, UNARIES } from "./operators.js";

export type Node = Ref;
export type Routine = Ref<"Function">;

export enum Form {
  Constant,
  Variable,
  Unary,
  Binary,
  If,
  Let,
  /** Gives its variable `start`, and then `body` so many times over. */
  Loop,
  /** The case that the selector numbers, modulo how many there are. */
  Switch,
  Call,
}

const RECORDS = {
  constant: raw.record("Constant", [raw.i32("value")]),
  variable: raw.record("Variable", [raw.i32("id")]),
  branch: raw.record("If", [raw.ref("test"), raw.ref("then"), raw.ref("otherwise")]),
  binding: raw.record("Let", [raw.i32("id"), raw.ref("value"), raw.ref("body")]),
  loop: raw.record("Loop", [raw.i32("id"), raw.i32("times"), raw.ref("start"), raw.ref("body")]),
  choice: raw.record("Switch", [raw.ref("selector"), raw.list("cases")]),
  call: raw.record("Call", [raw.text("callee"), raw.list("operands")]),
  routine: raw.record("Function", [
    raw.text("name"),
    raw.i32("arity"),
    raw.i32("variables"),
    raw.i32("size"),
    raw.ref("body"),
  ]),
};
const UNARY_RECORDS = UNARIES.map(({ name }) => raw.record(name, [raw.ref("operand")]));
const BINARY_RECORDS = BINARIES.map(({ name }) => raw.record(name, [raw.ref("left"), raw.ref("right")]));

type Bound<R> = R extends RawRecord<infer Name, infer Fields> ? Untyped<BoundRecord<Name, Fields>> : never;
/** A node's form is tested before its fields are read, which the compiler cannot follow. */
type Untyped<B extends { create: unknown; get: object }> = {
  readonly create: B["create"];
  readonly get: {
    readonly [F in keyof B["get"]]: (node: Node) => B["get"][F] extends (ref: never) => infer V ? V : never;
  };
};
type BoundRecords = { readonly [Key in keyof typeof RECORDS]: Bound<(typeof RECORDS)[Key]> };

export interface Ir extends BoundRecords, Frames, RawCollections {
  /** By the operator's place in its table. */
  readonly unaries: readonly Bound<(typeof UNARY_RECORDS)[number]>[];
  readonly binaries: readonly Bound<(typeof BINARY_RECORDS)[number]>[];
  readonly formOf: (node: Node) => Form;
  readonly operatorOf: (node: Node) => number;
}

export function irOn(heap: Mutator): Ir {
  const { words, checkRef } = heap;
  /** By the number of a type. */
  const forms: Form[] = [];
  const operators: number[] = [];
  const bind = <R extends { on(heap: Mutator): { readonly type: { readonly header: number } } }>(
    record: R,
    form?: Form,
    operator: number = 0,
  ): Bound<R> => {
    const bound = record.on(heap);
    const number = bound.type.header >>> Header.TypeShift;
    while (forms.length <= number) operators[forms.push(Form.Constant) - 1] = 0;
    [forms[number], operators[number]] = [form ?? Form.Constant, operator];
    return bound as unknown as Bound<R>;
  };
  const typeOf = (node: Node): number => {
    checkRef?.(node, "A node");
    return (words[node >>> 2] & Header.TypeMask) >>> Header.TypeShift;
  };
  return {
    ...framesOn(heap),
    ...raw.collections(heap),
    constant: bind(RECORDS.constant, Form.Constant),
    variable: bind(RECORDS.variable, Form.Variable),
    branch: bind(RECORDS.branch, Form.If),
    binding: bind(RECORDS.binding, Form.Let),
    loop: bind(RECORDS.loop, Form.Loop),
    choice: bind(RECORDS.choice, Form.Switch),
    call: bind(RECORDS.call, Form.Call),
    routine: bind(RECORDS.routine),
    unaries: UNARY_RECORDS.map((record, operator) => bind(record, Form.Unary, operator)),
    binaries: BINARY_RECORDS.map((record, operator) => bind(record, Form.Binary, operator)),
    formOf: (node) => forms[typeOf(node)],
    operatorOf: (node) => operators[typeOf(node)],
  };
}
