// What the analysis has found of the whole program: its shapes, the copies of its functions, and what is still to be analyzed again.

import { type FieldName, type Reader, SERIAL, Shape, Slot } from "../forms/shapes.js";
import type { Routine, Step, Value } from "../forms/steps.js";
import type { Class, Expression, Fn, Kind, Program, Variable } from "../forms/tree.js";
import { type Type, typeOfConstant } from "../forms/types.js";
import type { Place } from "../refusals.js";

const MAX_LINEAGE = 24;

/** A copy of a function. Its parameters are `this` if it uses that, then its own, and then the variables that it captures. */
export class Instance implements Routine, Reader {
  parameters: Value[] = [];
  steps: Step[] = [];
  readonly result: Slot = new Slot();
  readonly slots: Slot[];
  isActive: boolean = false;
  /** For each loop, the types of the variables at its start. */
  readonly loops: Map<Expression, Map<Variable, Type>> = new Map();
  /** What its last analysis has found. An earlier one may have been of code that turns out never to run. */
  refusals: [Place, string][] = [];
  /** The calls such as `push` that are on arrays, where lowering has taken them for calls of the program's own methods. */
  mistakenWrites: Expression[] = [];

  /** Itself, the copy that has first called it, and so on, as far as recursion is looked for. */
  readonly lineage: readonly Instance[];

  /** @param caller For one of the library, where the user's code has first come to need it. */
  constructor(
    readonly id: number,
    readonly fn: Fn,
    readonly caller: Place,
    readonly pending: Set<Instance>,
    readonly family: string,
    parent: Instance | undefined,
  ) {
    this.lineage = [this, ...(parent?.lineage.slice(0, MAX_LINEAGE) ?? [])];
    this.slots = Array.from(
      { length: Number(fn.self !== undefined) + fn.parameters.length + fn.captures.length },
      () => new Slot(),
    );
    this.wake();
  }

  wake(): void {
    this.pending.add(this);
  }
}

function remember<Key, Item>(map: Map<Key, Item>, key: Key, make: () => Item): Item {
  return map.get(key) ?? (map.set(key, make()).get(key) as Item);
}

function copiesAllowed({ size, place }: Fn): number {
  return place.source.isLibrary || size < 300 ? 24 : size < 1500 ? 8 : 3;
}

export class World {
  readonly shapes: Shape[] = [];
  readonly thrown: Slot = new Slot();
  readonly pending: Set<Instance> = new Set();
  /** How deeply analyses are nested at the moment, in blocks. */
  depth: number = 0;
  /** The library's methods that take only one kind of value for `this`. */
  readonly builtInOwners: Map<Fn, Kind> = new Map();
  readonly #numbers: Map<object | undefined, number> = new Map();
  readonly #shapes: Map<string, Shape> = new Map();
  readonly #slots: Map<Variable, Slot> = new Map();
  readonly #instances: Map<string, Map<string, Instance>> = new Map();
  #instanceCount: number = 0;

  /** @param analyze Writes an instance's steps anew. */
  constructor(
    readonly program: Program,
    readonly analyze: (world: World, instance: Instance) => void,
  ) {
    for (const name of ["Array", "String", "Number", "Boolean", "Function"])
      for (const member of this.libraryClass(name).members.values())
        if ("fn" in member) this.builtInOwners.set(member.fn, name.toLowerCase() as Kind);
  }

  /** A number for a key of a map. */
  numberOf(thing: object | undefined): number {
    return remember(this.#numbers, thing, () => this.#numbers.size);
  }

  libraryFunction(name: string): Fn {
    const fn = this.program.library.get(name)?.fn;
    if (!fn) throw new Error(`The library has no function ${name}.`);
    return fn;
  }

  libraryClass(name: string): Class {
    return this.program.library.get(`${name}Class`)?.class as Class;
  }

  /** For a variable that lives in memory. */
  slotOf(variable: Variable): Slot {
    return remember(this.#slots, variable, () => new Slot());
  }

  objectShape(of: Class | undefined, fields: readonly FieldName[]): Shape {
    const names = fields.map(({ key, tag, isHidden }) => [
      key,
      isHidden === true,
      ...(tag ? [typeof tag.value, tag.value] : []),
    ]);
    const isDictionary = of !== undefined && of === this.program.library.get("Dictionary")?.class;
    return this.#shape(`object ${this.numberOf(of)} ${JSON.stringify(names)}`, "object", fields, {
      class: of,
      isDictionary,
    });
  }

  /** @param tupleLength Set if it may be a tuple. */
  arrayShape(site: string, tupleLength?: number): Shape {
    const fields = Array.from({ length: tupleLength ?? 0 }, (_, i) => ({ key: String(i) }));
    return this.#shape(`array ${site} ${tupleLength}`, "array", fields, { isTuple: tupleLength !== undefined });
  }

  /** @param maker Each copy of a function makes closures of a shape of its own, so that what they capture has exact types. */
  closureShape(fn: Fn, maker: Instance): Shape {
    const isShared = fn.captures.length === 0 || fn.variable !== undefined || fn.tags.has("inherited");
    const fields = [...fn.captures.map((_, i) => ({ key: String(i) })), { key: SERIAL }];
    const shape = this.#shape(`closure ${this.numberOf(fn)} ${isShared ? "" : maker.id}`, "closure", fields, { fn });
    shape.field(SERIAL)?.slot.add(typeOfConstant(undefined));
    return shape;
  }

  classShape(of: Class): Shape {
    return this.#shape(`class ${this.numberOf(of)}`, "class", [], { class: of });
  }

  cellShape(variable: Variable): Shape {
    return this.#shape(`cell ${this.numberOf(variable)}`, "cell", [], { variable });
  }

  /**
   * The copy of a function for some kinds of argument. Once there are too many, one general copy serves all further kinds.
   * @param family Each has a limit of its own.
   * @param fallback Serves in place of a new copy.
   */
  instanceOf(fn: Fn, family: string, kinds: string, caller: Place, parent?: Instance, fallback?: Instance): Instance {
    const copies = remember(this.#instances, `${this.numberOf(fn)} ${family}`, () => new Map<string, Instance>());
    if (fallback && !copies.has(kinds)) return fallback;
    const key = copies.has(kinds) || copies.size < copiesAllowed(fn) ? kinds : "general";
    return remember(copies, key, () => new Instance(this.#instanceCount++, fn, caller, this.pending, family, parent));
  }

  /** Analyzes until nothing changes. */
  settle(): void {
    // A set's iterator also visits what is added meanwhile.
    for (const instance of this.pending) this.analyze(this, instance);
  }

  #shape(key: string, kind: Shape["kind"], fields: readonly FieldName[], traits: Partial<Shape>): Shape {
    return remember(this.#shapes, key, () => {
      const shape = Object.assign(new Shape(this.shapes.length, kind, fields), traits);
      this.shapes.push(shape);
      return shape;
    });
  }
}
