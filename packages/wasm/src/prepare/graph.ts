// A function as the values that it computes, and the order in which its parts can run.

import { type Code, type Instruction, opensBlock } from "../binary/instructions.js";
import type { Module } from "../binary/module.js";
import { Flow, Op, type Plain, type Type, isReference } from "../binary/opcodes.js";

/** Finding what is live at each call may take so many steps for each instruction. */
const STEPS_PER_INSTRUCTION = 64;

/** `start`, and all that `next` leads to. */
export function closure<T>(start: Iterable<T>, next: (one: T) => Iterable<T>): Set<T> {
  const reached = new Set(start);
  // A set's iterator also visits what is added meanwhile.
  for (const one of reached) for (const other of next(one)) reached.add(other);
  return reached;
}

/** What one instruction leaves on the operand stack, what a local holds from a write to its reads, or what a label receives. */
export class Value {
  /** The value that this has been merged with, if any: the writes of a local that reach one read are one value. */
  merged: Value | undefined;
  readonly definitions: Definition[] = [];
  readonly users: Value[] = [];
  mayPoint: boolean;
  isConstant: boolean = false;
  /** Whether it must be in memory at the calls at which it is live. */
  isKept: boolean = false;
  /** For a value on the operand stack: a local that holds the same for as long as it is there. */
  sameAs: number | undefined;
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
    this.mayPoint = isOrigin && !isReference(type);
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
  readonly successors: Stretch[] = [];
  isHandler: boolean = false;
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
  /** For a load into one lane: its result once more, as what has come from memory. */
  loaded?: Value;
  live?: Value[];
  /** The stretch in which the instruction begins, and that in which it ends. Either may be one that nothing comes to. */
  readonly from: Stretch | undefined;
  to?: Stretch;
  /** At the end of a loop, its start. */
  loop?: Step;
}

export interface Graph {
  /** By instruction. Code that cannot be reached has none. */
  readonly steps: readonly (Step | undefined)[];
  /** Those of the parameters. */
  readonly prologue: readonly Definition[];
  readonly definitions: readonly Definition[];
  /** The first is the entry. */
  readonly stretches: readonly Stretch[];
  /** What the caller has passed, and by parameter what the function passes to itself. */
  readonly parameters: readonly Value[];
  readonly passedOn: readonly (readonly Value[])[];
  /** The other operands that may be used as pointers. */
  readonly uses: readonly Value[];
  /** The values that are on the operand stack during some call that could collect. */
  readonly held: ReadonlySet<Value>;
  /** Once this is negative, the calls' lists of live values are not complete. */
  stepsLeft: number;
}

/** An open block. */
interface Control {
  readonly op: Op;
  readonly step: Step;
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
  /** The function's own number. */
  readonly self: number;
  collects(call: Instruction): boolean;
  callsHost(call: Instruction): boolean;
  usesParameter(callee: number, parameter: number): boolean;
}

class GraphBuilder implements Graph {
  readonly steps: (Step | undefined)[] = [];
  readonly prologue: Definition[] = [];
  readonly definitions: Definition[] = [];
  readonly stretches: Stretch[] = [];
  readonly parameters: Value[];
  readonly passedOn: Value[][];
  readonly uses: Value[] = [];
  readonly held: Set<Value> = new Set();
  stepsLeft: number;
  readonly #code: Code;
  readonly #around: Surroundings;
  readonly #stack: Value[] = [];
  /** By local, what has been read from it since it was last written, and at which height of the operand stack. */
  readonly #copies: Map<number, [Value, number][]> = new Map();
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
    this.stepsLeft = STEPS_PER_INSTRUCTION * code.instructions.length;
    this.parameters = code.signature.parameters.map((type, local) => new Value(type, local, true));
    this.passedOn = this.parameters.map(() => []);
    this.parameters.forEach((passed, local) => {
      entry.locals.set(local, new Value(passed.type, local));
      this.#define(this.prologue, entry.locals.get(local) as Value, [passed]);
    });
    this.#enter(Op.Block, 0, []);
    for (const instruction of code.instructions)
      this.steps.push(this.#isSkipped(instruction.op) ? undefined : this.#take(instruction));
    for (const stretch of this.stretches) for (const earlier of stretch.predecessors) earlier.successors.push(stretch);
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
    const step: Step = (this.#step = { before: [], after: [], results: [], from: this.#here });
    const { op, plain, index } = instruction;
    if (plain) {
      this.#compute(op, plain);
    } else if (op === Op.LocalGet) {
      this.#get(index);
    } else if (op === Op.LocalSet || op === Op.LocalTee) {
      const local = new Value(this.#code.locals[index], index);
      this.#define(step.after, local, this.#pop(1));
      this.#here?.locals.set(index, local);
      for (const [copy, height] of this.#copies.get(index) ?? [])
        if (this.#stack[height] === copy) copy.sameAs = undefined;
      this.#copies.delete(index);
      if (op === Op.LocalTee) this.#get(index);
    } else if (op === Op.GlobalGet) {
      const { type, isMutable } = this.#around.module.globals[index];
      this.#push(type, isMutable && index !== this.#around.stackPointer);
    } else if (op === Op.GlobalSet) {
      this.uses.push(...this.#pop(1));
    } else if (op === Op.Select || op === Op.TypedSelect) {
      const [first, second, condition] = this.#pop(3);
      this.#define(step.after, this.#push(first.type), [first, second], false, condition);
    } else if (op === Op.Call || op === Op.CallIndirect) {
      this.#call(instruction);
    } else {
      this.#control(instruction);
    }
    step.to = this.#here;
    return step;
  }

  #compute(op: Op, { pops, flow, result }: Plain): void {
    const operands = this.#pop(pops);
    const sources = flow === Flow.Number ? [] : flow === Flow.Origin ? operands.slice(1) : operands;
    // No object has a constant address, so such a comparison comes out the same whether or not the object is kept.
    const isTest = op >= Op.I32Eqz && op <= Op.F64Ge && (pops === 1 || operands.some(({ isConstant }) => isConstant));
    if (!isTest && op !== Op.Drop) this.uses.push(...operands.slice(0, operands.length - sources.length));
    if (!result) return;
    const value = this.#push(result, flow === Flow.Origin);
    value.isConstant = pops === 0;
    // The other lanes may make the result a derived value, and the lane that is loaded then needs a base of its own.
    if (flow === Flow.Origin && sources.length > 0)
      sources.push((this.#step.loaded = new Value(result, "loaded", true)));
    this.#define(this.#step.after, value, sources, flow === Flow.Derived);
  }

  #get(index: number): void {
    const local = this.#read(index);
    const copy = this.#push(local.type);
    copy.sameAs = index;
    (this.#copies.get(index) ?? this.#copies.set(index, []).get(index))?.push([copy, this.#stack.length - 1]);
    this.#define(this.#step.after, copy, [local]);
  }

  #call(instruction: Instruction): void {
    const { op, signature, index } = instruction;
    const here = this.#here as Stretch;
    const { handler } = this.#open[this.#open.length - 1];
    const count = signature.parameters.length + Number(op === Op.CallIndirect);
    const stack = this.#stack;
    stack.slice(stack.length - count).forEach((argument, i) => {
      if (op === Op.Call && index === this.#around.self) this.passedOn[i].push(argument);
      else if (op === Op.CallIndirect || this.#around.usesParameter(index, i)) this.uses.push(argument);
    });
    // A function of the guest's keeps its own arguments. The host may use one after it has called back in.
    const staysHeld = this.#around.callsHost(instruction) ? count : 0;
    this.#pop(count - staysHeld);
    if (this.#around.collects(instruction)) {
      // What lies below a value that is held is held too.
      for (let i = stack.length - 1; i >= 0 && !this.held.has(stack[i]); i--) this.held.add(stack[i]);
      this.#step.live = here.live = (this.stepsLeft -= stack.length) < 0 ? [] : [...stack];
    }
    this.#pop(staysHeld);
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
        for (const value of received) value.mayPoint = !isReference(value.type);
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
      // It returns or throws some of what is there.
      if (labels.length === 0 && op !== Op.Unreachable) this.#useTop(this.#stack.length - top.height);
      for (const label of labels) this.#branch(this.#open[this.#open.length - 1 - label]);
      if (op === Op.Throw || op === Op.Rethrow || op === Op.ThrowRef)
        top.handler?.predecessors.push(this.#here as Stretch);
      this.#here = op === Op.BrIf ? this.#stretch(this.#here) : undefined;
    }
  }

  #enter(op: Op, parameterCount: number, results: readonly Type[]): Control {
    const height = this.#stack.length - parameterCount;
    const parameters = this.#stack.slice(height);
    // An `else` gets these values again, and the `then` branch may have overwritten the locals that they were copies of.
    for (const parameter of parameters) parameter.sameAs = undefined;
    const types = op === Op.Loop ? parameters.map(({ type }) => type) : results;
    const outer = this.#open.at(-1)?.handler;
    const ownHandler = op === Op.Try || op === Op.TryTable ? this.#stretch() : undefined;
    if (ownHandler) outer?.predecessors.push(ownHandler);
    if (ownHandler) ownHandler.isHandler = true;
    const received = types.map((type, i) => new Value(type, `label ${this.#open.length} ${i}`));
    const control: Control = {
      op,
      step: this.#step,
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
    } else {
      this.#step.loop = control.step;
      if (!this.#here) this.#stack.length = control.height;
    }
  }

  #branch(control: Control): void {
    if (!this.#here) return;
    if (control === (this.#open[0] ?? control)) this.#useTop(this.#code.signature.results.length);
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

  #useTop(count: number): void {
    for (const value of this.#stack.slice(this.#stack.length - count)) this.uses.push(value);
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
