// Writes the steps of one routine, and keeps track of what is known at the point that it has come to.

import { Label, type Operand, type Step, Value } from "../forms/steps.js";
import type { Variable } from "../forms/tree.js";
import {
  type Kinds,
  NEVER,
  type Type,
  constantOf,
  except,
  intersect,
  isNever,
  select,
  union,
  unionOf,
  widen,
} from "../forms/types.js";

export const NO_VALUE: Value = new Value(NEVER);
export const UNDEFINED_VALUE: Value = Value.of(undefined);

/** What holds at one point of a routine. */
export class Known {
  constructor(
    /** For a variable that is a cell, the cell. */
    readonly values: Map<Variable, Value> = new Map(),
    /** What tests have shown. */
    readonly types: Map<Value, Type> = new Map(),
  ) {}

  copy(): Known {
    return new Known(new Map(this.values), new Map(this.types));
  }
}

interface Edge {
  readonly jump: Step;
  readonly known: Known;
  readonly value: Value;
}

/** A label that is still open, with the jumps that have been made to it. */
export class Exit {
  readonly label: Label = new Label();
  readonly edges: Edge[] = [];
}

/** A step without its arguments and its result. */
export type Action = Step extends infer One ? (One extends Step ? Omit<One, "args" | "result"> : never) : never;

export type Case<Test> = readonly [Test, (type: Type) => Value];

export class Builder {
  steps: Step[] = [];
  /** There is none at a point that cannot be reached. Nothing is written there. */
  known: Known | undefined = new Known();
  protected readonly open: Exit[] = [];
  /** Objects do not change, so two reads of one field give the same. A test of either value then holds for the first of them. */
  readonly #firsts: Map<Value, Value> = new Map();
  readonly #fields: Map<Value, Map<string, Value>> = new Map();
  readonly #origins: Map<Value, { readonly object: Value; readonly key: string }> = new Map();

  get isDead(): boolean {
    return !this.known;
  }

  typeOf(value: Value, known: Known | undefined = this.known): Type {
    if (!known) return NEVER;
    const shown = known.types.get(this.#firstOf(value));
    return shown ? intersect(value.type, shown) : value.type;
  }

  operand(value: Value, known: Known | undefined = this.known): Operand {
    return { value, type: this.typeOf(value, known) };
  }

  narrow(value: Value, type: Type): void {
    if (isNever(type)) this.stop({ op: "unreachable" });
    else if (type !== value.type) this.known?.types.set(this.#firstOf(value), type);
  }

  noteSame(value: Value, earlier: Value): void {
    this.#firsts.set(value, this.#firstOf(earlier));
  }

  noteField(value: Value, object: Value, key: string): void {
    const first = this.#firstOf(object);
    const fields = this.#fields.get(first) ?? new Map<string, Value>();
    this.#fields.set(first, fields);
    if (fields.has(key)) this.#firsts.set(value, fields.get(key) as Value);
    else fields.set(key, value);
    this.#origins.set(value, { object, key });
  }

  forgetOrigin(value: Value): void {
    this.#origins.delete(value);
  }

  /** The object and the key, if a value has been read from a field. */
  originOf(value: Value): { readonly object: Value; readonly key: string } | undefined {
    return this.#origins.get(value);
  }

  /** @param type That of its result. If that has no value, the step never ends. */
  emit(action: Action, args: readonly Value[], type?: Type): Value {
    if (!this.known) return NO_VALUE;
    const result = type && new Value(type);
    this.steps.push({ ...action, args: args.map((value) => this.operand(value)), result } as Step);
    if (type && isNever(type)) this.stop({ op: "unreachable" });
    return result ?? UNDEFINED_VALUE;
  }

  /** Emits a step after which nothing runs. */
  stop(action: Action, ...args: Value[]): Value {
    this.emit(action, args);
    this.known = undefined;
    return NO_VALUE;
  }

  jump(exit: Exit, value: Value = UNDEFINED_VALUE): Value {
    if (!this.known) return NO_VALUE;
    const jump: Step = { op: "jump", label: exit.label, args: [] };
    exit.edges.push({ jump, known: this.known, value });
    this.steps.push(jump);
    this.known = undefined;
    return NO_VALUE;
  }

  /** The steps that `body` writes, which are not added to the current list. */
  collect(body: () => void): Step[] {
    const outer = this.steps;
    const inner = (this.steps = []);
    body();
    this.steps = outer;
    return inner;
  }

  /** Gives the value of the body, or that of a jump to the exit. */
  block(body: (exit: Exit) => Value): Value {
    if (!this.known) return NO_VALUE;
    const [exit, start] = [new Exit(), this.steps.length];
    this.open.push(exit);
    const last = body(exit);
    this.open.pop();
    if (exit.edges.length === 0) return last;
    this.jump(exit, last);
    this.steps.push({ op: "block", label: exit.label, args: [], blocks: [this.steps.splice(start)] });
    return this.#join(exit);
  }

  /**
   * Writes a loop again and again, until the types that come back to its start are those that it was written for.
   * @param types By variable that the loop may assign to, what is known so far. It is kept for the next time.
   */
  loop(variables: Iterable<Variable>, types: Map<Variable, Type>, body: (again: Exit) => void): Value {
    const before = this.known;
    if (!before) return NO_VALUE;
    const changing = [...variables].filter((variable) => before.values.has(variable));
    const operandsAt = (known: Known): Operand[] =>
      changing.map((variable) => this.operand(known.values.get(variable) as Value, known));
    const admit = (operands: readonly Operand[]): boolean =>
      changing.filter((variable, i) => {
        const old = types.get(variable) ?? NEVER;
        return types.set(variable, widen(old, operands[i].type)).get(variable) !== old;
      }).length > 0;
    const [args, counts] = [operandsAt(before), this.open.map(({ edges }) => edges.length)];
    for (admit(args); ;) {
      const [again, known] = [new Exit(), (this.known = before.copy())];
      again.label.parameters = changing.map((variable) => new Value(types.get(variable) as Type));
      changing.forEach((variable, i) => known.values.set(variable, again.label.parameters[i]));
      this.open.push(again);
      const steps = this.collect(() => (body(again), this.jump(again)));
      this.open.pop();
      for (const { jump, known: atJump } of again.edges) jump.args = operandsAt(atJump);
      if (again.edges.filter(({ jump }) => admit(jump.args)).length === 0) {
        this.steps.push({ op: "loop", label: again.label, args, blocks: [steps] });
        return NO_VALUE;
      }
      this.open.forEach(({ edges }, i) => (edges.length = counts[i]));
    }
  }

  /** Runs the case whose type the value has. The types must be apart, and together be all of the value's. */
  choose(value: Value, all: readonly Case<Type>[]): Value {
    const cases = all.filter(([type]) => !isNever(type));
    const before = this.known;
    if (!before || cases.length === 0) return this.stop({ op: "unreachable" });
    const enter = ([type, body]: Case<Type>): Value => (this.narrow(value, type), body(type));
    if (cases.length === 1) return enter(cases[0]);
    return this.block((exit) => {
      const args = [this.operand(value)];
      const blocks = cases.map((one, i) => {
        this.known = i === cases.length - 1 ? before : before.copy();
        return this.collect(() => this.jump(exit, enter(one)));
      });
      this.steps.push({ op: "switch", cases: cases.map(([type]) => type), args, blocks });
      return NO_VALUE;
    });
  }

  /** The same by kinds, of which the first that fits counts. */
  split(value: Value, ...cases: Case<Kinds>[]): Value {
    let rest = this.typeOf(value);
    const parts = cases.map(([kinds, body]): Case<Type> => {
      const part = select(rest, kinds);
      if (!isNever(part)) rest = except(rest, kinds);
      return [part, body];
    });
    return this.choose(value, parts);
  }

  #firstOf(value: Value): Value {
    return this.#firsts.get(value) ?? value;
  }

  /** What differs between the jumps to an exit becomes a parameter of its label. */
  #join({ label, edges }: Exit): Value {
    const [first, ...others] = edges;
    const merge = (valueAt: (edge: Edge) => Value | undefined): Value | undefined => {
      const own = valueAt(first);
      if (others.every((edge) => valueAt(edge) === own)) return own;
      if (!edges.every(valueAt)) return undefined;
      const operands = edges.map((edge) => this.operand(valueAt(edge) as Value, edge.known));
      const merged = new Value(unionOf(operands.map(({ type }) => type)));
      if (constantOf(merged.type)) return merged;
      label.parameters.push(merged);
      edges.forEach(({ jump }, i) => jump.args.push(operands[i]));
      return merged;
    };
    const result = merge(({ value }) => value) as Value;
    const { values, types } = (this.known = first.known);
    if (others.length === 0) return result;
    for (const [variable, value] of values) {
      const merged = merge(({ known }) => known.values.get(variable));
      if (!merged) values.delete(variable);
      else if (merged !== value) values.set(variable, merged);
    }
    for (const [value, type] of types) {
      let all: Type | undefined = type;
      for (const { known } of others) {
        const other = known.types.get(value);
        all = all && other && union(all, other);
      }
      if (!all) types.delete(value);
      else if (all !== type) types.set(value, all);
    }
    return result;
  }
}
