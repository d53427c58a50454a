// Around each call that could collect, the stack pointer is lowered, and what is still needed is written below it. A root stays in
// place, so nothing is read back. A path with no such call pays nothing, and a frame has nothing stale in it.

import { findBases } from "./bases.js";
import { type Bytes, join, unsigned, vector } from "./bytes.js";
import { type Definition, type Step, type Surroundings, type Value, graphOf } from "./graph.js";
import type { Code, Instruction } from "./instructions.js";
import { findLiveValues } from "./liveness.js";
import { Op, Type, constant, indexed, sizeOf, store, zero } from "./opcodes.js";

/** C relies on it. */
const STACK_ALIGNMENT = 16;

export interface Rewriting extends Surroundings {
  /** No object lies below it. */
  readonly heapStart: number;
  /** What an instruction becomes, if it is not to stay as it is. */
  replace(instruction: Instruction): Bytes | undefined;
}

function* bitsOf(mask: number): Generator<number> {
  for (; mask !== 0; mask &= mask - 1) yield 31 - Math.clz32(mask & -mask);
}

class Spiller {
  readonly #code: Code;
  readonly #around: Rewriting;
  readonly #parts: Bytes[] = [];
  readonly #added: Type[] = [];
  readonly #locals: Map<string, number> = new Map();
  /** How much of the body is among the parts. */
  #copied: number;

  constructor(code: Code, around: Rewriting) {
    this.#code = code;
    this.#around = around;
    this.#copied = code.instructions[0].start;
  }

  rewrite(canCollect: boolean): Uint8Array {
    const { body, groups, instructions } = this.#code;
    const graph = canCollect ? graphOf(this.#code, this.#around) : undefined;
    if (graph) {
      findLiveValues(graph);
      findBases(graph);
    }
    this.#insert(this.#copied, this.#passBases(graph?.prologue ?? []));
    instructions.forEach((instruction, i) => this.#take(instruction, graph?.steps[i]));
    const added = this.#added.map((type) => [1, type]);
    return join([vector([...groups, ...added]), ...this.#parts, body.subarray(this.#copied)]);
  }

  #take(instruction: Instruction, step: Step | undefined): void {
    const { start, end } = instruction;
    const [push, pop] = step?.live ? this.#frame(step.live) : [[], []];
    if (step) this.#insert(start, this.#passBases(step.before).concat(push));
    const replacement = this.#around.replace(instruction);
    if (replacement) {
      this.#insert(start, replacement);
      this.#copied = end;
    }
    if (step) this.#insert(end, pop.concat(this.#passBases(step.after), this.#copy(step.results)));
  }

  #insert(at: number, code: Bytes): void {
    if (code.length === 0) return;
    this.#parts.push(this.#code.body.subarray(this.#copied, at), code);
    this.#copied = at;
  }

  #frame(live: readonly Value[]): [push: number[], pop: number[]] {
    const spilled = live
      .filter(({ mayPoint }) => mayPoint)
      .flatMap((value) => [
        [value.type, this.#ownLocal(value)],
        ...(value.needsBases ? [...bitsOf(value.bases)].map((bit) => this.#base(value, bit)) : []),
      ]);
    if (spilled.length === 0) return [[], []];
    const frame = this.#local("frame", Type.I32);
    const stores: number[][] = [];
    let bytes = 0;
    const add = (type: Type, value: number[]): void => {
      stores.push(indexed(Op.LocalGet, frame), value, store(type, bytes));
      bytes += sizeOf(type);
    };
    for (const [type, local] of spilled) add(type, indexed(Op.LocalGet, local));
    for (let type; bytes % STACK_ALIGNMENT > 0; add(type, zero(type))) type = bytes % 8 > 0 ? Type.I32 : Type.I64;
    const [get, set] = [Op.GlobalGet, Op.GlobalSet].map((op) => indexed(op, this.#around.stackPointer));
    return [
      [...get, ...constant(bytes), Op.I32Sub, ...indexed(Op.LocalTee, frame), ...set].concat(stores.flat()),
      [...get, ...constant(bytes), Op.I32Add, ...set],
    ];
  }

  /** Gives each target that needs them the bases of its sources. */
  #passBases(definitions: readonly Definition[]): number[] {
    const code: number[] = [];
    for (const { target, sources, condition } of definitions) {
      for (const bit of target.needsBases ? bitsOf(target.bases) : []) {
        const [type, local] = this.#base(target, bit);
        const found = sources.map((source) => (source.bases & (1 << bit) ? this.#base(source, bit)[1] : undefined));
        if (!condition && found.every((one) => one === undefined || one === local) && found.includes(local)) continue;
        const reads = found.map((one) => (one === undefined ? zero(type) : indexed(Op.LocalGet, one)));
        const [first = zero(type), second] = reads.filter((_, i) => found[i] !== undefined);
        if (condition) code.push(...reads.flat(), ...indexed(Op.LocalGet, this.#ownLocal(condition)), Op.Select);
        // Both have come from one instruction, in different turns of a loop. The earlier stays unless it cannot be a pointer.
        else if (second && type === Type.I32)
          code.push(...first, ...second, ...first, ...constant(this.#around.heapStart), Op.I32GeU, Op.Select);
        else code.push(...first);
        code.push(...indexed(Op.LocalSet, local));
      }
    }
    return code;
  }

  /** Copies those of the values on top of the operand stack that need it to their locals, and leaves them there. */
  #copy(results: readonly Value[]): number[] {
    const first = results.findIndex(({ needsCopy }) => needsCopy);
    if (first < 0) return [];
    const [lowest, ...others] = results.slice(first).map((value) => this.#ownLocal(value));
    const each = (op: Op, locals: number[]): number[] => locals.flatMap((local) => [op, ...unsigned(local)]);
    return [...each(Op.LocalSet, [...others].reverse()), ...each(Op.LocalTee, [lowest]), ...each(Op.LocalGet, others)];
  }

  /** The type and the local of a value's base, which is the value itself unless that is derived. */
  #base(value: Value, bit: number): [Type, number] {
    const type = value.baseTypes?.[bit] as Type;
    return [type, value.isDerived ? this.#local(`${value.home} base ${bit}`, type) : this.#ownLocal(value)];
  }

  #ownLocal({ home, type }: Value): number {
    return typeof home === "number" ? home : this.#local(home, type);
  }

  #local(purpose: string, type: Type): number {
    const key = `${purpose} ${type}`;
    if (!this.#locals.has(key)) this.#locals.set(key, this.#code.locals.length + this.#added.push(type) - 1);
    return this.#locals.get(key) as number;
  }
}

/** The function's new body. */
export function rewriteFunction(code: Code, around: Rewriting, canCollect: boolean): Uint8Array {
  return new Spiller(code, around).rewrite(canCollect);
}
