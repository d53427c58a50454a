// Writes a routine anew, with new values and labels. On the way it inlines calls, reads fields from the steps that made their objects,
// and drops the cases and the parameters that the narrower types leave no use for.

import type { Shape } from "../forms/shapes.js";
import { Label, type Operand, type Routine, type Step, type StepOf, Value, operandOf } from "../forms/steps.js";
import { constantOf, intersect, isNever, unionOf } from "../forms/types.js";
import type { Place } from "../refusals.js";

export interface Rewriting {
  readonly throwing: ReadonlySet<Routine>;
  readonly shouldInline?: (callee: Routine, isGivenNewObject: boolean) => boolean;
  /** The parameters of labels that are to become one for each field. */
  readonly splittable?: ReadonlySet<Value>;
}

/** One copy of a routine's steps: its own, or one that is inlined. */
interface Copy {
  readonly values: Map<Value, Operand>;
  readonly labels: Map<Label, Target>;
  /** For an inlined copy, where its result and its exceptions go, and the place of the call. */
  readonly onReturn?: Target;
  readonly onThrow?: Target;
  readonly place?: Place;
}

interface Target {
  readonly label: Label;
  readonly jumps: Step[];
  /** What has been read on every way to it. */
  reads?: Reads;
}

/** The fields that have been read since the last call, the newest first. Keeping one across a call would cost more than reading it. */
interface Reads {
  readonly object?: Value;
  readonly key?: string;
  readonly result?: Value;
  readonly count: number;
  readonly older?: Reads;
}

const NO_READS: Reads = { count: 0 };
const MAX_READS = 24;

function commonReads(a: Reads, b: Reads): Reads {
  return a === b ? a : a.count > b.count ? commonReads(a.older as Reads, b) : commonReads(a, b.older as Reads);
}

function newTarget(): Target {
  return { label: new Label(), jumps: [] };
}

class Rewriter {
  steps: Step[] = [];
  #reads: Reads = NO_READS;
  readonly #rewriting: Rewriting;
  /** The objects whose fields are at hand. One that `isBorn` has been made by a step. */
  readonly #objects: Map<
    Value,
    { readonly shape: Shape; readonly fields: readonly Operand[]; readonly isBorn: boolean }
  > = new Map();

  constructor(rewriting: Rewriting) {
    this.#rewriting = rewriting;
  }

  copyAll(steps: readonly Step[], copy: Copy): void {
    for (const step of steps) if (!this.#copy(step, copy)) return;
  }

  #collect(body: () => void): Step[] {
    const [outer, reads] = [this.steps, this.#reads];
    const inner = (this.steps = []);
    body();
    [this.steps, this.#reads] = [outer, reads];
    return inner;
  }

  #operand({ value, type }: Operand, copy: Copy): Operand {
    const known = copy.values.get(value);
    const narrow = known ? intersect(known.type, type) : type;
    return constantOf(narrow) ? operandOf(new Value(narrow)) : { value: known?.value ?? value, type: narrow };
  }

  /** An object that has been split is made where it is needed whole after all. */
  #whole(operand: Operand): Operand {
    const object = this.#objects.get(operand.value);
    if (!object || object.isBorn) return operand;
    const result = new Value(object.shape.type);
    this.steps.push({ op: "make", shape: object.shape, args: [...object.fields], result });
    return operandOf(result);
  }

  #field(operand: Operand, key: string, result: Value): Operand {
    const object = this.#objects.get(operand.value);
    if (object)
      return (
        object.fields[object.shape.fields.findIndex((field) => field.key === key)] ?? operandOf(Value.of(undefined))
      );
    for (let read: Reads | undefined = this.#reads; read; read = read.older)
      if (read.result && read.object === operand.value && read.key === key)
        return { value: read.result, type: intersect(read.result.type, result.type) };
    const older = this.#reads.count < MAX_READS ? this.#reads : NO_READS;
    this.#reads = { object: operand.value, key, result, count: older.count + 1, older };
    this.steps.push({ op: "field", key, args: [operand], result });
    return operandOf(result);
  }

  #isSplit(parameter: Value): boolean {
    return this.#rewriting.splittable?.has(parameter) === true;
  }

  #argumentsFor({ parameters }: Label, args: readonly Operand[]): Operand[] {
    return args.flatMap((operand, i) =>
      this.#isSplit(parameters[i])
        ? parameters[i].type.shapes[0].fields.map(({ key, slot }) => this.#field(operand, key, new Value(slot.type)))
        : [this.#whole(operand)],
    );
  }

  /** Says what each old parameter has become, given the new ones. */
  #bind({ parameters }: Label, operands: Operand[], copy: Copy): void {
    for (const parameter of parameters) {
      const [shape] = parameter.type.shapes;
      const operand = this.#isSplit(parameter) ? operandOf(new Value(shape.type)) : (operands.shift() as Operand);
      if (this.#isSplit(parameter))
        this.#objects.set(operand.value, { shape, fields: operands.splice(0, shape.fields.length), isBorn: false });
      copy.values.set(parameter, operand);
    }
  }

  #jump(target: Target, args: Operand[]): false {
    const jump: Step = { op: "jump", label: target.label, args };
    target.jumps.push(jump);
    target.reads = commonReads(target.reads ?? this.#reads, this.#reads);
    this.steps.push(jump);
    return false;
  }

  /** Returns what the jumps to the block bring, or nothing if there are none. */
  #block(body: (target: Target) => void): Operand[] | undefined {
    const [target, start] = [newTarget(), this.steps.length];
    body(target);
    const { label, jumps } = target;
    if (jumps.length === 0) return undefined;
    this.#reads = target.reads as Reads;
    const columns = jumps[0].args.map((_, i) => jumps.map(({ args }) => args[i]));
    for (const jump of jumps) jump.args = [];
    const operands = columns.map((column): Operand => {
      const type = unionOf(column.map((operand) => operand.type));
      if (column.every(({ value }) => value === column[0].value)) return { value: column[0].value, type };
      const parameter = new Value(type);
      if (constantOf(type)) return operandOf(parameter);
      label.parameters.push(parameter);
      jumps.forEach(({ args }, i) => args.push(column[i]));
      return operandOf(parameter);
    });
    if (jumps.length === 1 && this.steps.at(-1) === jumps[0]) this.steps.pop();
    else this.steps.push({ op: "block", label, args: [], blocks: [this.steps.splice(start)] });
    return operands;
  }

  #loop(step: StepOf<"block" | "loop" | "jump">, given: Operand[], copy: Copy): false {
    const [target, args] = [newTarget(), this.#argumentsFor(step.label, given)];
    const typesOf = (parameter: Value): Value["type"][] =>
      this.#isSplit(parameter) ? parameter.type.shapes[0].fields.map(({ slot }) => slot.type) : [parameter.type];
    target.label.parameters = step.label.parameters.flatMap(typesOf).map((type) => new Value(type));
    copy.labels.set(step.label, target);
    this.#reads = NO_READS;
    this.#bind(step.label, target.label.parameters.map(operandOf), copy);
    this.steps.push({
      op: "loop",
      label: target.label,
      args,
      blocks: [this.#collect(() => this.copyAll(step.blocks?.[0] ?? [], copy))],
    });
    return false;
  }

  #switch({ cases, blocks = [] }: StepOf<"switch">, subject: Operand, copy: Copy): false {
    const left = cases
      .map((type, i) => ({ type: intersect(type, subject.type), block: blocks[i] }))
      .filter(({ type }) => !isNever(type));
    if (left.length <= 1) this.copyAll(left[0]?.block ?? [{ op: "unreachable", args: [] }], copy);
    else
      this.steps.push({
        op: "switch",
        args: [subject],
        cases: left.map(({ type }) => type),
        blocks: left.map(({ block }) => this.#collect(() => this.copyAll(block, copy))),
      });
    return false;
  }

  #inline({ target, blocks, result, place }: StepOf<"call">, args: readonly Operand[], copy: Copy): boolean {
    const values = new Map(target.parameters.map((parameter, i) => [parameter, args[i]]));
    const returned = this.#block((onReturn) => {
      const body = (onThrow: Target | undefined): void =>
        this.copyAll(target.steps, { values, labels: new Map(), onReturn, onThrow, place: place ?? copy.place });
      if (!blocks) body(copy.onThrow);
      else if (this.#block(body)) this.copyAll(blocks[0], copy);
    });
    if (returned && result) copy.values.set(result, returned[0]);
    return returned !== undefined;
  }

  #handlerOf(step: Step, copy: Copy): Step[][] | undefined {
    const { onThrow } = copy;
    if (step.op !== "throw" && (step.op !== "call" || !this.#rewriting.throwing.has(step.target))) return undefined;
    if (step.blocks) return [this.#collect(() => this.copyAll(step.blocks?.[0] ?? [], copy))];
    return onThrow && [this.#collect(() => this.#jump(onThrow, []))];
  }

  /** Returns whether anything can come after the step. */
  #copy(step: Step, copy: Copy): boolean {
    const args = step.args.map((operand) => this.#operand(operand, copy));
    const become = (operand: Operand): true => (copy.values.set(step.result as Value, operand), true);
    if (step.op === "giveAway" || step.op === "openPath" || step.op === "closePath") return true;
    if (step.op !== "jump" && step.op !== "loop" && args.some(({ type }) => isNever(type)))
      return this.#copy({ op: "unreachable", args: [] }, copy);
    if (step.op === "alias" || step.op === "change") return become(args[0]);
    if (step.op === "field") return become(this.#field(args[0], step.key, new Value((step.result as Value).type)));
    if (step.op === "jump")
      return this.#jump(copy.labels.get(step.label) as Target, this.#argumentsFor(step.label, args));
    if (step.op === "loop") return this.#loop(step, args, copy);
    if (step.op === "switch") return this.#switch(step, args[0], copy);
    if (step.op === "return" && copy.onReturn) return this.#jump(copy.onReturn, args);
    if (step.op === "block") {
      const operands = this.#block(
        (target) => (copy.labels.set(step.label, target), this.copyAll(step.blocks?.[0] ?? [], copy)),
      );
      if (operands) this.#bind(step.label, operands, copy);
      return operands !== undefined;
    }
    if (
      step.op === "call" &&
      this.#rewriting.shouldInline?.(
        step.target,
        args.some(({ value }) => this.#objects.has(value)),
      )
    )
      return this.#inline(step, args, copy);
    const [result, whole] = [step.result && new Value(step.result.type), args.map((operand) => this.#whole(operand))];
    if (step.op === "call") this.#reads = NO_READS;
    this.steps.push({
      ...step,
      args: whole,
      result,
      blocks: this.#handlerOf(step, copy),
      place: step.place ?? copy.place,
    });
    if (result) become(operandOf(result));
    if (result && step.op === "make" && (step.shape.kind !== "array" || step.shape.isTuple))
      this.#objects.set(result, { shape: step.shape, fields: whole, isBorn: true });
    return step.op !== "return" && step.op !== "throw" && step.op !== "unreachable";
  }
}

export function rewrite(routine: Routine, rewriting: Rewriting): void {
  const rewriter = new Rewriter(rewriting);
  rewriter.copyAll(routine.steps, { values: new Map(), labels: new Map() });
  routine.steps = rewriter.steps;
}
