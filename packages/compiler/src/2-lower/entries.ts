// The functions that the host calls. They have no source: each only calls the program's own code, and the library around that.

import { type Argument, type Expression, Fn, type Passing, UNDEFINED, Variable, get, sequence } from "../forms/tree.js";
import type { Place } from "../refusals.js";

/** What a library exports. A constant has no parameters. */
export interface Exported {
  readonly name: string;
  /** By this the host says which export it means. */
  readonly number: number;
  readonly parameters?: readonly Passing[];
}

function functionOf(name: string, place: Place, body: (fn: Fn) => Expression): Fn {
  const fn = new Fn(name, "module", undefined, place);
  fn.body = body(fn);
  return fn;
}

const RECEIVERS: Readonly<Record<Passing, string>> = {
  number: "receiveNumber",
  string: "receiveText",
  boolean: "receiveBoolean",
  value: "receive",
  rest: "receiveAll",
};

function library(name: string, place: Place, ...args: Expression[]): Expression {
  return { op: "library", name, args, place };
}

/** The host's first number chooses among some expressions. Any other number means a handle. */
function dispatch(fn: Fn, cases: readonly Expression[]): Expression {
  const { place } = fn;
  const [end, labels, caught] = [{}, cases.map(() => ({})), new Variable("", fn, { start: 0, isInLoop: false })];
  const match: Expression = {
    op: "match",
    value: library("receiveNumber", place),
    cases: labels.map((label, i) => [i, label]),
  };
  const chosen = cases.reduce(
    (inner, value, i) => sequence({ op: "block", label: labels[i], body: inner }, { op: "break", label: end, value }),
    sequence(match, { op: "break", label: end, value: library("useHandle", place) }),
  );
  const body = library("deliver", place, { op: "block", label: end, body: chosen });
  return { op: "try", body, caught, handler: library("deliverError", place, get(caught)) };
}

/** @param exported It is empty for a program. */
export function entriesOf(
  parts: readonly Fn[],
  exported: readonly (readonly [string, Variable])[],
): { entries: Map<string, Fn>; exports?: Exported[] } {
  const { place } = parts[parts.length - 1];
  const calls = parts.map((fn): Expression => ({ op: "call", callee: { op: "closure", fn }, args: [], place }));
  const entry = (name: string, body: (fn: Fn) => Expression): [string, Fn] => [name, functionOf(name, place, body)];
  if (exported.length === 0)
    return { entries: new Map([entry("_start", () => sequence(...calls, library("finish", place), UNDEFINED))]) };

  const cases: Expression[] = [];
  const exports = exported.map(([name, variable]): Exported => {
    const [number, parameters, at] = [cases.length, variable.fn?.passing, variable.fn?.place ?? place];
    const argumentOf = (passing: Passing): Argument => ({
      value: library(RECEIVERS[passing], at),
      isSpread: passing === "rest",
    });
    // A constant may turn out to be a function.
    cases.push(...(parameters ? [] : [get(variable)]), {
      op: "call",
      callee: get(variable),
      args: (parameters ?? ["rest"]).map(argumentOf),
      place: at,
    });
    return { name, number, parameters };
  });
  return {
    entries: new Map([
      entry("_initialize", () => sequence(...calls, UNDEFINED)),
      entry("call", (fn) => dispatch(fn, cases)),
    ]),
    exports,
  };
}
