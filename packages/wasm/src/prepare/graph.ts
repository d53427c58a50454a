// A function as the values that it computes, and the order in which its parts can run.

import type { Code, Instruction } from "./instructions.js";
import type { Module } from "./module.js";
import { Flow, Op, Type } from "./opcodes.js";

/** What one instruction leaves on the operand stack, what a local holds from a write to its reads, or what a label receives. */
export class Value {
  /** The value that this has been merged with, if any: the writes of a local that reach one read are one value. */
  merged: Value | undefined;
  readonly definitions: Definition[] = [];
  readonly users: Value[] = [];
  mayPoint: boolean;
  /** Whether a pointer in it may be one that the collector would not know. */
  isDerived: boolean = false;
  /** Whether it needs its bases beside it, and for a value on the operand stack, a copy in a local. */
  needsBases: boolean = false;
  needsCopy: boolean = false;
  /** A bit for each base that it may have. For a base itself, that is its one bit. */
  bases: number = 0;
  /** By bit, the types of the bases among all values that are connected with it. */
  baseTypes: Type[] | undefined;

  /** @param home Values with one home are never needed at once. It is the number of a local, for those that have one. */
  constructor(
    readonly type: Type,
    readonly home: number | string,
    isOrigin: boolean = false,
  ) {
    this.mayPoint = isOrigin && type !== Type.Reference;
  }
}

export interface Definition {
  target: Value;
  sources: Value[];
  readonly isDerived: boolean;
  /** For a choice between two sources. */
  readonly condition?: Value;
}

/** A stretch of instructions that is entered at its start and left at its end. */
export class Stretch {
  readonly predecessors: Stretch[] = [];
  /** By local, its value as last written or read here, and those that were read before any write. */
  readonly locals: Map<number, Value> = new Map();
  readonly entering: Value[] = [];
  /** If it ends in a call that could collect, what is needed after that. */
  live: Value[] | undefined;
}

/** What happens around one instruction. */
export interface Step {
  readonly before: Definition[];
  readonly after: Definition[];
  readonly results: Value[];
  live?: Value[];
}

export interface Graph {
  /** By instruction. Code that cannot be reached has none. */
  readonly steps: readonly (Step | undefined)[];
  /** Those of the parameters. */
  readonly prologue: readonly Definition[];
  readonly definitions: readonly Definition[];
  readonly stretches: readonly Stretch[];
}

/** An open block. */
interface Control {
  readonly op: Op;
  readonly height: number;
  readonly parameters: readonly Value[];
  readonly results: readonly Type[];
  /** Where a branch to it goes, and with which values. */
  readonly target: Stretch;
  readonly received: readonly Value[];
  /** For an `if` that has had no `else`: the stretch that tests. */
  test: Stretch | undefined;
  /** Where an exception goes from within it, and for a `try`, where that was in its body. */
  handler: Stretch | undefined;
  readonly ownHandler: Stretch | undefined;
}

export interface Surroundings {
  readonly module: Module;
  readonly stackPointer: number;
  collects(call: Instruction): boolean;
}

function opensBlock(op: Op): boolean {
  return op === Op.Block || op === Op.Loop || op === Op.If || op === Op.Try || op === Op.TryTable;
}

class GraphBuilder implements Graph {
  readonly steps: (Step | undefined)[] = [];
  readonly prologue: Definition[] = [];
  readonly definitions: Definition[] = [];
  readonly stretches: Stretch[] = [];
  readonly #code: Code;
  readonly #around: Surroundings;
  readonly #stack: Value[] = [];
  readonly #open: Control[] = [];
  /** Undefined where nothing can come. */
  #here: Stretch | undefined;
  #step!: Step;
  /** How many blocks have been opened since nothing could. */
  #deadBlocks: number = 0;

  constructor(code: Code, around: Surroundings) {
    this.#code = code;
    this.#around = around;
    const entry = (this.#here = this.#stretch());
    code.signature.parameters.forEach((type, local) => {
      entry.locals.set(local, new Value(type, local));
      this.#define(this.prologue, entry.locals.get(local) as Value, [new Value(type, local, true)]);
    });
    this.#enter(Op.Block, 0, []);
    for (const instruction of code.instructions)
      this.steps.push(this.#isSkipped(instruction.op) ? undefined : this.#take(instruction));
  }

  #isSkipped(op: Op): boolean {
    if (this.#here) return false;
    const isEnd = op === Op.End || op === Op.Delegate;
    if (this.#deadBlocks === 0 && (isEnd || op === Op.Else || op === Op.Catch || op === Op.CatchAll)) return false;
    if (isEnd) this.#deadBlocks--;
    else if (opensBlock(op)) this.#deadBlocks++;
    return true;
  }

  #take(instruction: Instruction): Step {
    const step = (this.#step = { before: [], after: [], results: [] });
    const { op, plain, index } = instruction;
    if (plain) {
      const operands = this.#pop(plain.pops);
      const sources = plain.flow === Flow.Number ? [] : plain.flow === Flow.Origin ? operands.slice(1) : operands;
      if (plain.result)
        this.#define(
          step.after,
          this.#push(plain.result, plain.flow === Flow.Origin),
          sources,
          plain.flow === Flow.Derived,
        );
    } else if (op === Op.LocalGet) {
      const local = this.#read(index);
      this.#define(step.after, this.#push(local.type), [local]);
    } else if (op === Op.LocalSet || op === Op.LocalTee) {
      const local = new Value(this.#code.locals[index], index);
      this.#define(step.after, local, op === Op.LocalSet ? this.#pop(1) : this.#stack.slice(-1));
      this.#here?.locals.set(index, local);
    } else if (op === Op.GlobalGet) {
      const { type, isMutable } = this.#around.module.globals[index];
      this.#push(type, isMutable && index !== this.#around.stackPointer);
    } else if (op === Op.GlobalSet) {
      this.#pop(1);
    } else if (op === Op.Select || op === Op.TypedSelect) {
      const [first, second, condition] = this.#pop(3);
      this.#define(step.after, this.#push(first.type), [first, second], false, condition);
    } else if (op === Op.Call || op === Op.CallIndirect) {
      this.#call(instruction);
    } else {
      this.#control(instruction);
    }
    return step;
  }

  #call(instruction: Instruction): void {
    const { op, signature } = instruction;
    const here = this.#here as Stretch;
    const { handler } = this.#open[this.#open.length - 1];
    this.#pop(signature.parameters.length + Number(op === Op.CallIndirect));
    if (this.#around.collects(instruction)) this.#step.live = here.live = [...this.#stack];
    handler?.predecessors.push(here);
    if (here.live || handler) this.#here = this.#stretch(here);
    for (const type of signature.results) this.#push(type, true);
  }

  #control({ op, signature, labels, index }: Instruction): void {
    const top = this.#open[this.#open.length - 1];
    if (opensBlock(op)) {
      if (op === Op.If) this.#pop(1);
      const caught = labels.map((label) => this.#open[this.#open.length - 1 - label]);
      const { ownHandler } = this.#enter(op, signature.parameters.length, signature.results);
      for (const { target, received } of caught) {
        target.predecessors.push(ownHandler as Stretch);
        for (const value of received) value.mayPoint = value.type !== Type.Reference;
      }
    } else if (op === Op.Else || op === Op.Catch || op === Op.CatchAll) {
      this.#branch(top);
      this.#stack.length = top.height;
      this.#here = this.#stretch(top.test ?? top.ownHandler);
      top.test = undefined;
      top.handler = this.#open[this.#open.length - 2].handler;
      if (op === Op.Else) this.#stack.push(...top.parameters);
      if (op === Op.Catch) for (const type of this.#around.module.tags[index].parameters) this.#push(type, true);
    } else if (op === Op.End || op === Op.Delegate) {
      this.#leave(top);
    } else {
      if (op === Op.BrIf || op === Op.BrTable) this.#pop(1);
      for (const label of labels) this.#branch(this.#open[this.#open.length - 1 - label]);
      if (op === Op.Throw || op === Op.Rethrow || op === Op.ThrowRef)
        top.handler?.predecessors.push(this.#here as Stretch);
      this.#here = op === Op.BrIf ? this.#stretch(this.#here) : undefined;
    }
  }

  #enter(op: Op, parameterCount: number, results: readonly Type[]): Control {
    const height = this.#stack.length - parameterCount;
    const parameters = this.#stack.slice(height);
    const types = op === Op.Loop ? parameters.map(({ type }) => type) : results;
    const outer = this.#open.at(-1)?.handler;
    const ownHandler = op === Op.Try || op === Op.TryTable ? this.#stretch() : undefined;
    if (ownHandler) outer?.predecessors.push(ownHandler);
    const received = types.map((type, i) => new Value(type, `label ${this.#open.length} ${i}`));
    const control: Control = {
      op,
      height,
      parameters,
      results,
      received,
      ownHandler,
      target: this.#stretch(),
      handler: ownHandler ?? outer,
      test: undefined,
    };
    this.#open.push(control);
    if (op === Op.Loop) {
      this.#branch(control);
      this.#arrive(control);
    } else if (op === Op.If) {
      // Without an `else`, its parameters are its results.
      if (parameters.length === results.length && parameters.every(({ type }, i) => type === results[i]))
        this.#send(control);
      this.#here = this.#stretch((control.test = this.#here));
    }
    return control;
  }

  #leave(control: Control): void {
    this.#open.pop();
    if (control.op !== Op.Loop) {
      this.#branch(control);
      if (control.test) control.target.predecessors.push(control.test);
      this.#arrive(control);
    } else if (!this.#here) {
      this.#stack.length = control.height;
    }
  }

  #branch(control: Control): void {
    if (!this.#here) return;
    this.#send(control);
    control.target.predecessors.push(this.#here);
  }

  #send({ received }: Control): void {
    received.forEach((value, i) =>
      this.#define(this.#step.before, value, [this.#stack[this.#stack.length - received.length + i]]),
    );
  }

  #arrive({ target, height, received }: Control): void {
    this.#here = target;
    this.#stack.length = height;
    for (const value of received) this.#define(this.#step.after, this.#push(value.type), [value]);
  }

  #stretch(predecessor?: Stretch): Stretch {
    const stretch = new Stretch();
    if (predecessor) stretch.predecessors.push(predecessor);
    this.stretches.push(stretch);
    return stretch;
  }

  #read(local: number): Value {
    const { locals, entering } = this.#here as Stretch;
    if (!locals.has(local)) locals.set(local, entering[entering.push(new Value(this.#code.locals[local], local)) - 1]);
    return locals.get(local) as Value;
  }

  #push(type: Type, isOrigin: boolean = false): Value {
    const value = new Value(type, `stack ${this.#stack.length}`, isOrigin);
    this.#stack.push(value);
    this.#step.results.push(value);
    return value;
  }

  #pop(count: number): Value[] {
    return this.#stack.splice(this.#stack.length - count, count);
  }

  #define(where: Definition[], target: Value, sources: Value[], isDerived: boolean = false, condition?: Value): void {
    const definition = { target, sources, isDerived, condition };
    where.push(definition);
    this.definitions.push(definition);
  }
}

export function graphOf(code: Code, around: Surroundings): Graph {
  return new GraphBuilder(code, around);
}
