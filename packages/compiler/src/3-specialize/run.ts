// One analysis of one instance. It runs the function on types in place of values, and writes down the steps that it takes.

import { type Primitive, PRIMITIVES } from "../forms/primitives.js";
import type { Slot } from "../forms/shapes.js";
import { type Step, Value } from "../forms/steps.js";
import type { Expression, Label } from "../forms/tree.js";
import { Bit, type Type, UNKNOWN } from "../forms/types.js";
import type { Place } from "../refusals.js";
import { Builder, type Exit } from "./builder.js";
import type { Instance, World } from "./world.js";

export const UNKNOWN_VALUE: Value = new Value(UNKNOWN);

export class Run extends Builder {
  /** That of the expression whose own steps are being written. */
  place: Place;
  readonly exits: Map<Label, Exit> = new Map();
  /** Where an exception goes, inside a `try`. */
  handler: Exit | undefined;

  constructor(
    readonly world: World,
    readonly instance: Instance,
    readonly evaluate: (expression: Expression) => Value,
  ) {
    super();
    this.place = instance.fn.place;
  }

  get isLibrary(): boolean {
    return this.instance.fn.place.source.isLibrary;
  }

  get userPlace(): Place | undefined {
    return this.isLibrary ? undefined : this.place;
  }

  /** Names the current expression in the current instance. */
  get site(): string {
    return `${this.instance.id}:${this.world.numberOf(this.place)}`;
  }

  get depth(): number {
    return this.open.length;
  }

  read(slot: Slot): Type {
    return slot.read(this.instance);
  }

  /** Whether one of the values comes from something that has been refused. All that is computed from it is unknown too. */
  hasUnknown(values: readonly (Value | undefined)[]): boolean {
    return values.some((value) => value !== undefined && (value.type.bits & Bit.Unknown) !== 0);
  }

  refuse(message: string): Value {
    if (!this.isDead) this.instance.refusals.push([this.userPlace ?? this.instance.caller, message]);
    return UNKNOWN_VALUE;
  }

  primitive(name: string, args: readonly Value[], type: Type = (PRIMITIVES[name] as Primitive).gives): Value {
    return this.emit({ op: "primitive", name }, args, type);
  }

  /** The blocks of a step that may throw. */
  onThrow(): Step[][] | undefined {
    const { handler, known } = this;
    if (!handler || !known) return undefined;
    this.known = known.copy();
    const steps = this.collect(() => this.jump(handler));
    this.known = known;
    return [steps];
  }

  /** Chooses by a value that is true or false. */
  either(test: Value, yes: () => Value, no: () => Value): Value {
    return this.split(test, [{ bits: Bit.True }, yes], [{ bits: Bit.False }, no]);
  }
}
