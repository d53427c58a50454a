// What the emitter has while it writes one function: its locals, and the forms in which it can read a value.

import binaryen from "binaryen";
import type { Representation } from "../forms/primitives.js";
import type { Shape } from "../forms/shapes.js";
import type { Operand, Routine, Value } from "../forms/steps.js";
import { Bit, MAX_SMALL, MIN_SMALL, type Type, constantOf, isNever } from "../forms/types.js";
import { Address, NaNFor } from "../layout.js";
import { type Data, headerOf, wordsOfFloat } from "./data.js";
import type { Layouts } from "./layouts.js";

export type Code = binaryen.ExpressionRef;
/** Binaryen's expressions cannot be used twice, so what is needed more than once is a function that makes it. */
export type Read = () => Code;

export const STACK_POINTER: string = "__stack_pointer";

/** What all functions share. */
export interface Target {
  readonly module: binaryen.Module;
  readonly layouts: Layouts;
  readonly data: Data;
  /** By its name in `runtime/`, a function's name in the module, and its result. */
  readonly runtime: ReadonlyMap<string, { readonly name: string; readonly result: binaryen.Type }>;
  /** Those that may return with an exception under way. Any other reports its own. */
  readonly passingOn: ReadonlySet<Routine>;
  readonly uncaught: Routine;
}

export function wasmTypeOf(representation: Representation): binaryen.Type {
  return representation === "none" ? binaryen.none : representation === "float" ? binaryen.f64 : binaryen.i32;
}

export function nameOf({ fn, id }: Routine): string {
  return `${fn.name.replace(/[^\w]/g, "") || (fn.kind === "module" ? "module" : "lambda")}_${id}`;
}

export class Writer {
  readonly m: binaryen.Module;
  readonly layouts: Layouts;
  /** The parameters come first. */
  readonly locals: binaryen.Type[] = [];
  /** The objects that lie in the static data. */
  readonly statics: Map<Value, number> = new Map();
  readonly #indices: Map<Value, number> = new Map();
  #labels: number = 0;

  constructor(readonly target: Target) {
    [this.m, this.layouts] = [target.module, target.layouts];
  }

  newLabel(): string {
    return `l${this.#labels++}`;
  }

  newLocal(type: binaryen.Type): number {
    return this.locals.push(type) - 1;
  }

  held(value: Value): Representation {
    return this.layouts.representationOf(value.type);
  }

  localOf(value: Value): number {
    if (!this.#indices.has(value)) this.#indices.set(value, this.newLocal(wasmTypeOf(this.held(value))));
    return this.#indices.get(value) as number;
  }

  int(value: number): Code {
    return this.m.i32.const(value);
  }

  all(codes: readonly Code[]): Code {
    return codes.length === 1 ? codes[0] : this.m.block(null, [...codes], binaryen.auto);
  }

  /** Evaluates some code once, for a body that needs its value several times. */
  holding(code: Code, type: binaryen.Type, body: (read: Read) => Code): Code {
    const index = this.newLocal(type);
    return this.all([this.m.local.set(index, code), body(() => this.m.local.get(index, type))]);
  }

  call(name: string, ...args: Code[]): Code {
    const found = this.target.runtime.get(name);
    if (!found) throw new Error(`The runtime has no function ${name}.`);
    return this.m.call(found.name, args, found.result);
  }

  load(representation: Representation, address: Code, offset: number = 0): Code {
    return (representation === "float" ? this.m.f64 : this.m.i32).load(offset, 4, address);
  }

  store(representation: Representation, address: Code, offset: number, value: Code): Code {
    return (representation === "float" ? this.m.f64 : this.m.i32).store(offset, 4, address, value);
  }

  nan(highWord: NaNFor): Code {
    return this.m.f64.reinterpret(this.m.i64.const(BigInt(highWord) << 32n));
  }

  isNaNFor(highWord: NaNFor, float: Code): Code {
    return this.m.i64.eq(this.m.i64.reinterpret(float), this.m.i64.const(BigInt(highWord) << 32n));
  }

  /** The words of a value in the static data, if it is known before the program runs. */
  wordsOf({ value, type }: Operand, as: Representation): number[] | undefined {
    const known = value.float === undefined ? constantOf(type) : { value: value.float };
    if (known && as === "float")
      return known.value === undefined ? [0, NaNFor.Undefined] : wordsOfFloat(known.value as number);
    if (known) return [as === "tagged" ? this.target.data.tagged(known.value) : Number(known.value) | 0];
    if (this.statics.has(value)) return [this.statics.get(value) as number];
    if (this.layouts.representationOf(type) !== "none" || isNever(type)) return undefined;
    return type.bits === Bit.Hole
      ? as === "float"
        ? [0, NaNFor.Hole]
        : [Address.Hole]
      : [this.#singleOf(type.shapes[0])];
  }

  /** An operand, in a representation that suits its type. */
  read(operand: Operand, as: Representation): Code {
    const { value, type } = operand;
    const words = this.wordsOf(operand, as);
    if (words && as !== "float") return this.int(words[0]);
    if (words?.[1] === NaNFor.Undefined || words?.[1] === NaNFor.Hole) return this.nan(words[1]);
    if (words) return this.m.f64.const(new Float64Array(Int32Array.from(words).buffer)[0]);
    if (isNever(type) || this.held(value) === "none") return this.m.unreachable();
    return this.convert(
      this.m.local.get(this.localOf(value), wasmTypeOf(this.held(value))),
      this.held(value),
      type,
      as,
    );
  }

  /** Gives a value its result, which has been computed in some representation. */
  define(value: Value | undefined, code: Code, from: Representation): Code {
    if (from === "none") return code;
    if (!value || this.held(value) === "none") return this.m.drop(code);
    return this.m.local.set(this.localOf(value), this.convert(code, from, value.type, this.held(value)));
  }

  convert(code: Code, from: Representation, type: Type, to: Representation): Code {
    const { i32, f64 } = this.m;
    if (from === to) return code;
    if (to === "tagged")
      return from === "bool"
        ? i32.add(i32.shl(code, this.int(2)), this.int(Address.False))
        : this.#tag(code, from, type);
    if (from === "tagged") return to === "bool" ? i32.eq(code, this.int(Address.True)) : this.#untag(code, type, to);
    if (from === "bool" || to === "bool") return this.m.unreachable();
    return to === "float" ? f64.convert_s.i32(code) : i32.trunc_s_sat.f64(code);
  }

  small(code: Code): Code {
    return this.m.i32.or(this.m.i32.shl(code, this.int(1)), this.int(1));
  }

  unsmall(code: Code): Code {
    return this.m.i32.shr_s(code, this.int(1));
  }

  #singleOf(shape: Shape): number {
    return this.target.data.constant([headerOf(this.layouts.of(shape).number), 0]);
  }

  #tag(code: Code, from: Representation, type: Type): Code {
    const { m } = this;
    if (isSmall(type) && type.bits === Bit.Int) return this.small(this.convert(code, from, type, "int"));
    return this.holding(code, wasmTypeOf(from), (number) =>
      this.holding(this.small(this.convert(number(), from, type, "int")), binaryen.i32, (tagged) => {
        const back = this.unsmall(tagged());
        // Comparing the bits keeps -0 apart.
        const fits =
          from === "int"
            ? m.i32.eq(back, number())
            : m.i64.eq(m.i64.reinterpret(m.f64.convert_s.i32(back)), m.i64.reinterpret(number()));
        return m.if(fits, tagged(), this.call("tagFloat", this.convert(number(), from, type, "float")));
      }),
    );
  }

  #untag(code: Code, type: Type, to: Representation): Code {
    const ofSmall = (reference: Code): Code => this.convert(this.unsmall(reference), "int", type, to);
    if (isSmall(type) && type.bits === Bit.Int) return ofSmall(code);
    return this.holding(code, binaryen.i32, (reference) => {
      const float =
        type.bits & (Bit.Undefined | Bit.Hole)
          ? this.call("untagFloat", reference())
          : this.load("float", reference(), 4);
      return this.m.if(
        this.m.i32.and(reference(), this.int(1)),
        ofSmall(reference()),
        this.convert(float, "float", type, to),
      );
    });
  }
}

/** Whether none of a type's numbers needs a box. */
export function isSmall({ bits, low, high }: Type): boolean {
  return !(bits & Bit.Float) && low >= MIN_SMALL && high <= MAX_SMALL;
}
