// How each value is held, and where each field lies. These follow from the types, and so are settled only when the analysis has ended.

import type { Representation } from "../forms/primitives.js";
import type { Field, Shape } from "../forms/shapes.js";
import { Bit, type Type, constantOf, isNever, isOnly } from "../forms/types.js";
import { Limit, Node, Text, TypeNumber } from "../layout.js";

/** Thrown when a program is beyond one of the guest ABI's limits. */
export class LimitError extends Error {}

/** A row of the type table. */
export interface Row {
  readonly name: string;
  readonly references: number;
  readonly words: number;
}

/** The references come first. A field whose type has only one value is not stored. */
export interface Layout extends Row {
  readonly number: number;
  readonly bytes: number;
  /** In bytes. */
  readonly offsets: ReadonlyMap<Field, number>;
}

const FLOAT_BITS = Bit.Number | Bit.Undefined | Bit.Hole;

function builtInRows(): Row[] {
  const times = (count: number, row: (i: number) => Row): Row[] => Array.from({ length: count }, (_, i) => row(i));
  const header = Node.FirstChild - 1;
  const arrays = (name: string, leaf: (room: number) => Omit<Row, "name">): Row[] => [
    ...times(TypeNumber.FirstFloatBranch - TypeNumber.FirstFloatLeaf, (i) => ({
      name: `${name} ${4 << i}`,
      ...leaf(4 << i),
    })),
    ...times(TypeNumber.FirstReferenceLeaf - TypeNumber.FirstFloatBranch, (i) => ({
      name: `${name} branch ${i + 1}`,
      references: header + Node.Width,
      words: 2,
    })),
  ];
  return [
    ...["undefined", "false", "true", "hole"].map((name) => ({ name, references: 0, words: 1 })),
    { name: "number", references: 0, words: 2 },
    ...times(TypeNumber.Rope - TypeNumber.FirstFlat, (i) => ({
      name: `string ${(4 << i) - 2}`,
      references: 0,
      words: 2 << i,
    })),
    ...["rope", "rope with tail"].map((name) => ({ name, references: Text.Height, words: 0 })),
    { name: "odd key", references: 2, words: 2 },
    ...arrays("floats", (room) => ({ references: header, words: 2 * room })),
    ...arrays("references", (room) => ({ references: header + room, words: 0 })),
  ];
}

export class Layouts {
  /** By type number, from 1. */
  readonly rows: Row[] = builtInRows();
  readonly #layouts: Map<Shape, Layout> = new Map();
  readonly #singles: Map<Shape, boolean> = new Map();

  representationOf(type: Type): Representation {
    if (isNever(type) || constantOf(type) || (type.bits === Bit.Hole && isOnly(type, Bit.Hole))) return "none";
    if (type.bits === 0 && type.shapes.length === 1 && this.isSingle(type.shapes[0])) return "none";
    if (isOnly(type, Bit.Boolean)) return "bool";
    return isOnly(type, Bit.Int) ? "int" : isOnly(type, FLOAT_BITS) ? "float" : "tagged";
  }

  /** Whether nothing can tell two objects of a shape apart, so that one in the static data serves for all. */
  isSingle(shape: Shape): boolean {
    if (!this.#singles.has(shape)) {
      this.#singles.set(shape, false);
      const isEmpty = (): boolean => shape.fields.every(({ slot }) => this.representationOf(slot.type) === "none");
      this.#singles.set(shape, this.mayBeStatic(shape) && isEmpty());
    }
    return this.#singles.get(shape) as boolean;
  }

  /** Functions are compared by their serial numbers, and so have no use for an address of their own. */
  mayBeStatic({ kind, isCompared, isTuple }: Shape): boolean {
    return kind === "class" || kind === "closure" || ((kind === "object" || isTuple) && !isCompared);
  }

  hasFloats({ element }: Shape): boolean {
    return isOnly(element.type, FLOAT_BITS);
  }

  of(shape: Shape): Layout {
    const known = this.#layouts.get(shape);
    if (known) return known;
    const offsets = new Map<Field, number>();
    let bytes = 4;
    const place = (wanted: readonly Representation[], size: number): void => {
      for (const field of shape.fields)
        if (wanted.includes(this.representationOf(field.slot.type))) offsets.set(field, (bytes += size) - size);
    };
    place(["tagged"], 4);
    const references = offsets.size;
    place(["float"], 8);
    place(["bool", "int"], 4);
    bytes = Math.max(bytes, 8);
    const number = this.rows.length + 1;
    const keys = shape.fields
      .slice(0, 4)
      .map(({ key }) => key.replace(/[^\w#]/g, ""))
      .join();
    const name = `${shape.class?.name ?? shape.fn?.name ?? ""}{${keys}} ${number}`;
    if (number > Limit.Types)
      throw new LimitError(`The program has more than ${Limit.Types} shapes of object. Split it into libraries.`);
    if (bytes / 4 - 1 > Limit.ObjectWords)
      throw new LimitError(`An object with ${shape.fields.length} fields is too large. Group them in smaller objects.`);
    const layout = { name, number, references, words: bytes / 4 - 1 - references, bytes, offsets };
    this.rows.push(layout);
    return this.#layouts.set(shape, layout).get(shape) as Layout;
  }
}
