// The program after specializing: functions of typed steps, in which each value is given once. Control is nested as in WebAssembly.
//
// Invariant: a list of steps never runs off its end. Its last step leaves it, or holds lists that do.

import type { Place } from "../refusals.js";
import type { Shape, Slot } from "./shapes.js";
import type { Constant, Fn, Variable } from "./tree.js";
import { type Type, typeOfConstant } from "./types.js";

/** A constant needs no step to define it: its type, or `float`, says what it is. */
export class Value {
  /** Set for a constant number that is no integer of 32 bits. */
  float: number | undefined;

  constructor(readonly type: Type) {}

  static of(constant: Constant): Value {
    const value = new Value(typeOfConstant(constant));
    if (typeof constant === "number" && !Object.is(constant, constant | 0)) value.float = constant;
    return value;
  }
}

/** A value where it is used. Tests on the way there may have left it a narrower type than its own. */
export interface Operand {
  readonly value: Value;
  readonly type: Type;
}

export function operandOf(value: Value): Operand {
  return { value, type: value.type };
}

/** A jump gives each of its parameters a value. */
export class Label {
  parameters: Value[] = [];
}

interface Common {
  args: Operand[];
  result?: Value;
  blocks?: Step[][];
  /** Only places in the user's own code are kept. */
  place?: Place;
}

/** What pass 4 needs to know of a write. The result is the first argument, which is the root with the change made. */
export interface Change {
  /** The second argument is the old root. These are the types of the objects from there down to the one that is changed. */
  readonly path: readonly Type[];
  /** For each further argument, its depth below the root once it is stored, and whether it is an array of what is stored. */
  readonly stored: readonly { readonly depth: number; readonly isList: boolean }[];
  /** How the source names the root. */
  readonly name: string;
}

export type Step = Common &
  /** A jump to a block continues after it, and a jump to a loop restarts it. A loop's own arguments are its parameters' first values. */
  (
    | { readonly op: "block" | "loop" | "jump"; label: Label }
    /** Runs the block whose type the argument has. */
    | { readonly op: "switch"; cases: Type[] }
    | { readonly op: "return" | "unreachable" | "caught" }
    /** If these have a block, it runs when they throw. A `throw` with `isAgain` keeps the place of the first. */
    | { readonly op: "throw"; readonly isAgain?: boolean }
    | { readonly op: "call"; readonly target: Routine; readonly isNew?: boolean }
    /** An object, a closure or a class from its fields, or an array from its elements. */
    | { readonly op: "make"; readonly shape: Shape }
    /** It is undefined for an object that has no such field. */
    | { readonly op: "field"; readonly key: string }
    /** `cell` gives a new one. The others take a cell first, unless the variable is global. */
    | {
        readonly op: "cell" | "load" | "store";
        readonly variable: Variable;
        readonly slot: Slot;
        readonly isAssignment?: boolean;
      }
    /** An instruction, a function of the runtime, or an operation on arrays or objects of any shape. See `primitives.ts`. */
    | { readonly op: "primitive"; readonly name: string }
    /** These are for pass 4 alone. An `alias` is its argument, under the place where a variable has given it to something. */
    | { readonly op: "alias" | "giveAway" | "closePath" }
    | { readonly op: "openPath"; readonly variable: Variable | undefined }
    | { readonly op: "change"; readonly change: Change }
  );

export type StepOf<Op extends Step["op"]> = Step & { readonly op: Op };

/** One copy of a function, for some kinds of argument. */
export interface Routine {
  readonly fn: Fn;
  readonly id: number;
  parameters: Value[];
  steps: Step[];
  readonly result: Slot;
}

export function forEachStep(steps: readonly Step[], visit: (step: Step) => void): void {
  for (const step of steps) {
    visit(step);
    if (step.blocks) for (const block of step.blocks) forEachStep(block, visit);
  }
}

export function calleesOf({ steps }: Routine): Routine[] {
  const callees: Routine[] = [];
  forEachStep(steps, (step) => step.op === "call" && callees.push(step.target));
  return callees;
}

/** The routines that some lead to. Each comes after those that it calls, but for those that call it back. */
export function reachableFrom(roots: readonly Routine[]): Routine[] {
  const [seen, order] = [new Set<Routine>(), [] as Routine[]];
  const stack: { routine?: Routine; rest: Routine[] }[] = [{ rest: [...roots].reverse() }];
  for (let top; (top = stack.at(-1));) {
    const next = top.rest.pop();
    if (!next) {
      if (top.routine) order.push(top.routine);
      stack.pop();
    } else if (!seen.has(next)) {
      seen.add(next);
      stack.push({ routine: next, rest: calleesOf(next).reverse() });
    }
  }
  return order;
}

/** The whole program in this form. */
export interface Module {
  /** By name, what the host calls. */
  readonly entries: ReadonlyMap<string, Routine>;
  readonly shapes: readonly Shape[];
  /** All that is ever thrown. */
  readonly thrown: Slot;
  /** Reports an error that nothing has caught, and ends the program. */
  readonly uncaught: Routine;
}
