// The locals that a function gains: copies of values on the operand stack, and the bases of derived values.

import type { Local } from "./frame.js";
import type { Definition, Value } from "./graph.js";
import { Op, Type, constant, indexed, zero } from "../binary/opcodes.js";

/** Some code, and the locals that it writes. */
export interface Insertion {
  readonly code: number[];
  readonly written: number[];
}

function* bitsOf(mask: number): Generator<number> {
  for (; mask !== 0; mask &= mask - 1) yield 31 - Math.clz32(mask & -mask);
}

export class Locals {
  readonly added: Type[] = [];
  readonly #all: Local[];
  readonly #byPurpose: Map<string, Local> = new Map();
  readonly #heapStart: number;

  /** @param heapStart No object lies below it. */
  constructor(declared: readonly Type[], heapStart: number) {
    this.#all = declared.map((type, index) => ({ type, index }));
    this.#heapStart = heapStart;
  }

  /** The locals that must be in memory while these values are needed, each once. */
  toKeep(values: Iterable<Value>): Local[] {
    const locals = new Set<Local>();
    for (const value of values) {
      locals.add(this.#own(value));
      for (const bit of value.needsBases ? bitsOf(value.bases) : []) locals.add(this.#base(value, bit));
    }
    return [...locals];
  }

  /** Gives each target that needs them the bases of its sources. Then copies those of `results` that need it to their locals. */
  define(definitions: readonly Definition[], results: readonly Value[] = [], loaded?: Value): Insertion {
    const insertion = { code: [], written: [] };
    if (loaded) this.#copy(insertion, [loaded]);
    for (const definition of definitions) {
      for (const bit of definition.target.needsBases ? bitsOf(definition.target.bases) : [])
        this.#passBase(insertion, definition, bit);
    }
    this.#copy(insertion, results);
    return insertion;
  }

  for(purpose: string, type: Type): Local {
    const key = `${purpose} ${type}`;
    if (!this.#byPurpose.has(key)) {
      this.added.push(type);
      this.#byPurpose.set(key, this.#all[this.#all.push({ type, index: this.#all.length }) - 1]);
    }
    return this.#byPurpose.get(key) as Local;
  }

  #passBase({ code, written }: Insertion, { target, sources, condition }: Definition, bit: number): void {
    const local = this.#base(target, bit);
    const found = sources.map((source) => (source.bases & (1 << bit) ? this.#base(source, bit) : undefined));
    if (!condition && found.every((one) => one === undefined || one === local) && found.includes(local)) return;
    const reads = found.map((one) => (one === undefined ? zero(local.type) : indexed(Op.LocalGet, one.index)));
    const [first = zero(local.type), second] = reads.filter((_, i) => found[i] !== undefined);
    if (condition) code.push(...reads.flat(), ...indexed(Op.LocalGet, this.#own(condition).index), Op.Select);
    // Both have come from one instruction, in different turns of a loop. The earlier stays unless it cannot be a pointer.
    else if (second && local.type === Type.I32)
      code.push(...first, ...second, ...first, ...constant(this.#heapStart), Op.I32GeU, Op.Select);
    else code.push(...first);
    code.push(...indexed(Op.LocalSet, local.index));
    written.push(local.index);
  }

  /** The results are on top of the operand stack, and stay there. */
  #copy({ code, written }: Insertion, results: readonly Value[]): void {
    const first = results.findIndex(({ needsCopy, sameAs }) => needsCopy && sameAs === undefined);
    if (first < 0) return;
    const [lowest, ...others] = results.slice(first).map((value) => this.#own(value).index);
    const each = (op: Op, locals: number[]): number[] => locals.flatMap((local) => indexed(op, local));
    code.push(
      ...each(Op.LocalSet, [...others].reverse()),
      ...each(Op.LocalTee, [lowest]),
      ...each(Op.LocalGet, others),
    );
    written.push(lowest, ...others);
  }

  /** The local of a value's base, which is the value itself unless that is derived. */
  #base(value: Value, bit: number): Local {
    return value.isDerived ? this.for(`${value.home} base ${bit}`, value.baseTypes?.[bit] as Type) : this.#own(value);
  }

  #own({ home, type, sameAs }: Value): Local {
    const place = sameAs ?? home;
    return typeof place === "number" ? this.#all[place] : this.for(place, type);
  }
}
