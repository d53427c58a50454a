// One routine as a WebAssembly function.
//
// Hosts differ in which form of exceptions they have, and some have none. So a routine that throws sets a flag and returns, and its
// caller tests the flag. Where no `try` can be waiting, the error is reported at once, and nothing is tested.

import binaryen from "binaryen";
import {
  type Label,
  type Operand,
  type Routine,
  type Step,
  type StepOf,
  type Value,
  forEachStep,
} from "../forms/steps.js";
import { isNever } from "../forms/types.js";
import { Address } from "../layout.js";
import { type Place, showPlace } from "../refusals.js";
import { emitArray } from "./arrays.js";
import { dispatch } from "./dispatch.js";
import { assign, emitField, emitObject } from "./objects.js";
import { emitPrimitive } from "./primitives.js";
import { type Code, STACK_POINTER, type Target, Writer, nameOf, wasmTypeOf } from "./writer.js";

const CELL_BYTES = 8;
/** A cell is known by its address less this. That is odd, so the collector takes it for a small integer. */
const CELL_BIAS = 1;
const FRAME_ALIGNMENT = 16;

/** The cells whose addresses are passed on, each with its offset in the frame. Any other is an ordinary local. */
function placeCells({ steps }: Routine): Map<Value, number> {
  const [cells, offsets] = [new Set<Value>(), new Map<Value, number>()];
  forEachStep(steps, ({ op, args, result }) => {
    if (op === "cell") cells.add(result as Value);
    for (const { value } of op === "load" || op === "store" ? [] : args)
      if (cells.has(value) && !offsets.has(value)) offsets.set(value, offsets.size * CELL_BYTES);
  });
  return offsets;
}

class RoutineWriter extends Writer {
  readonly #routine: Routine;
  readonly #names: Map<Label, string> = new Map();
  readonly #offsets: ReadonlyMap<Value, number>;
  /** By cell that is a local, that local. */
  readonly #cells: Map<Value, number> = new Map();
  readonly #frameBytes: number;
  #frame: number = -1;

  constructor(target: Target, routine: Routine) {
    super(target);
    [this.#routine, this.#offsets] = [routine, placeCells(routine)];
    this.#frameBytes = Math.ceil((this.#offsets.size * CELL_BYTES) / FRAME_ALIGNMENT) * FRAME_ALIGNMENT;
  }

  write(): void {
    const { m } = this;
    const { parameters, steps, result } = this.#routine;
    const count = parameters.filter((value) => this.held(value) !== "none").map((value) => this.localOf(value)).length;
    const start = this.#frameBytes === 0 ? [] : this.#openFrame();
    const body = this.all([...start, ...this.#list(steps), m.unreachable()]);
    const gives = wasmTypeOf(this.layouts.representationOf(result.type));
    m.addFunction(
      nameOf(this.#routine),
      binaryen.createType(this.locals.slice(0, count)),
      gives,
      this.locals.slice(count),
      body,
    );
  }

  #frameAt(offset: number): Code {
    return this.m.i32.add(this.m.local.get(this.#frame, binaryen.i32), this.int(offset));
  }

  #openFrame(): Code[] {
    const { m } = this;
    this.#frame = this.newLocal(binaryen.i32);
    const open = m.global.set(
      STACK_POINTER,
      m.local.tee(
        this.#frame,
        m.i32.sub(m.global.get(STACK_POINTER, binaryen.i32), this.int(this.#frameBytes)),
        binaryen.i32,
      ),
    );
    return [
      open,
      ...Array.from({ length: this.#frameBytes / 8 }, (_, i) =>
        m.i64.store(0, 4, this.#frameAt(i * 8), m.i64.const(0n)),
      ),
    ];
  }

  #list(steps: readonly Step[]): Code[] {
    return steps.flatMap((step) => this.#step(step));
  }

  #global(address: Address, value: Code): Code {
    return this.store("int", this.int(0), address, value);
  }

  #textOf(place: Place | undefined): Code {
    return this.int(place ? this.target.data.tagged(showPlace(place)) : 0);
  }

  /** @param value None if an exception is under way, and the caller will not look at the result. */
  #leave(value: Operand | undefined): Code {
    const { m } = this;
    const held = this.layouts.representationOf(this.#routine.result.type);
    const result =
      held === "none" ? undefined : value ? this.read(value, held) : held === "float" ? m.f64.const(0) : this.int(0);
    const close = (): Code => m.global.set(STACK_POINTER, this.#frameAt(this.#frameBytes));
    if (this.#frameBytes === 0) return m.return(result);
    return result === undefined
      ? this.all([close(), m.return()])
      : this.holding(result, wasmTypeOf(held), (read) => this.all([close(), m.return(read())]));
  }

  /** Goes on with an exception that has just been thrown, here or in a call. */
  #unwind({ op, blocks }: Step): Code[] {
    const { passingOn, uncaught } = this.target;
    if (!blocks && passingOn.has(this.#routine))
      return [...(op === "call" ? [] : [this.#global(Address.IsThrowing, this.int(1))]), this.#leave(undefined)];
    const handler = blocks
      ? this.#list(blocks[0])
      : [this.m.call(nameOf(uncaught), [], binaryen.none), this.m.unreachable()];
    return [this.#global(Address.IsThrowing, this.int(0)), ...handler];
  }

  #call(step: StepOf<"call">): Code[] {
    const { m } = this;
    const { target, args, result, place } = step;
    const passed = target.parameters.flatMap((parameter, i) =>
      this.held(parameter) === "none" ? [] : [this.read(args[i], this.held(parameter))],
    );
    const held = this.layouts.representationOf(target.result.type);
    const call = this.define(result, m.call(nameOf(target), passed, wasmTypeOf(held)), held);
    if (!this.target.passingOn.has(target)) return [call];
    // The program's own routines have said where they threw.
    const isPlaceless = place && target.fn.place.source.isLibrary;
    const unwind = this.all([
      ...(isPlaceless ? [this.call("notePlace", this.#textOf(place))] : []),
      ...this.#unwind(step),
    ]);
    return [
      call,
      isNever(target.result.type) ? unwind : m.if(this.load("int", this.int(0), Address.IsThrowing), unwind),
    ];
  }

  /** A loop's arguments may be its own parameters, so all are read before any is written. */
  #pass({ parameters }: Label, args: readonly Operand[]): Code[] {
    const moves = parameters.flatMap((parameter, i) => {
      const isIdle = this.held(parameter) === "none" || isNever(args[i].type) || args[i].value === parameter;
      return isIdle ? [] : [{ parameter, operand: args[i] }];
    });
    if (!moves.some(({ operand }) => parameters.includes(operand.value)))
      return moves.map(({ parameter, operand }) => assign(this, parameter, operand));
    const types = moves.map(({ parameter }) => wasmTypeOf(this.held(parameter)));
    const copies = types.map((type) => this.newLocal(type));
    return [
      ...moves.map(({ parameter, operand }, i) =>
        this.m.local.set(copies[i], this.read(operand, this.held(parameter))),
      ),
      ...moves.map(({ parameter }, i) =>
        this.m.local.set(this.localOf(parameter), this.m.local.get(copies[i], types[i])),
      ),
    ];
  }

  #variable({ op, variable, slot, args, result }: StepOf<"cell" | "load" | "store">): Code[] {
    const { m } = this;
    const held = this.layouts.representationOf(slot.type);
    if (op === "cell") {
      const offset = this.#offsets.get(result as Value);
      if (offset === undefined && held !== "none") this.#cells.set(result as Value, this.newLocal(wasmTypeOf(held)));
      return offset === undefined ? [] : [this.define(result, this.#frameAt(offset - CELL_BIAS), "tagged")];
    }
    if (held === "none") return [];
    const local = variable.storage === "cell" ? this.#cells.get(args[0].value) : undefined;
    const where = (): [Code, number] =>
      variable.storage === "cell"
        ? [this.read(args[0], "tagged"), CELL_BIAS]
        : [this.int(0), this.target.data.addressOf(variable, held)];
    if (op === "load")
      return [
        this.define(
          result,
          local === undefined ? this.load(held, ...where()) : m.local.get(local, wasmTypeOf(held)),
          held,
        ),
      ];
    const value = this.read(args[args.length - 1], held);
    return [local === undefined ? this.store(held, ...where(), value) : m.local.set(local, value)];
  }

  #step(step: Step): Code[] {
    const { m } = this;
    const { args, blocks = [] } = step;
    const result = step.result as Value;
    const nameLabel = (label: Label): string => this.#names.set(label, this.newLabel()).get(label) as string;
    switch (step.op) {
      case "block":
        return [m.block(nameLabel(step.label), this.#list(blocks[0]))];
      case "loop":
        return [...this.#pass(step.label, args), m.loop(nameLabel(step.label), this.all(this.#list(blocks[0])))];
      case "jump":
        return [...this.#pass(step.label, args), m.br(this.#names.get(step.label) as string)];
      case "switch":
        return [
          dispatch(
            this,
            args[0],
            step.cases.map((type, i) => [type, () => this.all(this.#list(blocks[i]))]),
          ),
        ];
      case "return":
        return [this.#leave(args[0])];
      case "throw":
        return [
          this.#global(Address.Thrown, this.read(args[0], "tagged")),
          ...(step.isAgain ? [] : [this.#global(Address.PlaceOfThrow, this.#textOf(step.place))]),
          ...this.#unwind(step),
        ];
      case "caught":
        return [this.define(result, this.load("tagged", this.int(0), Address.Thrown), "tagged")];
      case "call":
        return this.#call(step);
      case "make":
        return (step.shape.kind === "array" && !step.shape.isTuple ? emitArray : emitObject)(
          this,
          step.shape,
          args,
          result,
        );
      case "field":
        return [emitField(this, args[0], step.key, result)];
      case "cell":
      case "load":
      case "store":
        return this.#variable(step);
      case "primitive":
        return [emitPrimitive(this, step.name, args, result)];
      default:
        return [m.unreachable()];
    }
  }
}

export function emitRoutine(target: Target, routine: Routine): void {
  new RoutineWriter(target, routine).write();
}
