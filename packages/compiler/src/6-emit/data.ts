// The static data: literals, objects that are known before the program runs, global variables, and the tables of the guest ABI.

import type { Representation } from "../forms/primitives.js";
import type { Constant, Variable } from "../forms/tree.js";
import { Address, Header, Row, TypeNumber } from "../layout.js";
import { LimitError, type Layouts } from "./layouts.js";

const ABI_VERSION = 3;
const UNIT_TEXT_BYTES = 12;
const TOO_LONG = "Out of memory: an array would have more than 268,435,456 elements.\n";

export interface Segment {
  readonly address: number;
  readonly bytes: Uint8Array;
}

export function headerOf(type: number): number {
  return type << Header.TypeShift;
}

function wordsOfText(text: string): number[] {
  const words = [headerOf(TypeNumber.FirstFlat), (text.length << 1) | 1];
  for (let i = 0; i < text.length; i += 2) words.push(text.charCodeAt(i) | ((text.charCodeAt(i + 1) || 0) << 16));
  return words;
}

function segmentOf(address: number, words: readonly number[]): Segment {
  return { address, bytes: new Uint8Array(Int32Array.from(words).buffer) };
}

export function wordsOfFloat(value: number): number[] {
  return [...new Int32Array(Float64Array.of(value).buffer)];
}

export class Data {
  readonly #words: number[] = [];
  readonly #addresses: Map<string, number> = new Map();
  readonly #globals: Map<Variable, number> = new Map();
  #rootsEnd: number = Address.Globals;

  get end(): number {
    return Address.Data + 4 * this.#words.length;
  }

  /** The address of some words that never change. Equal ones are there once. */
  constant(words: readonly number[]): number {
    const key = words.join();
    return this.#addresses.get(key) ?? (this.#addresses.set(key, this.#add(words)).get(key) as number);
  }

  /** A primitive as a reference. Equal strings get the same. */
  tagged(value: Constant): number {
    if (typeof value === "number")
      return Object.is((value << 1) >> 1, value)
        ? (value << 1) | 1
        : this.constant([headerOf(TypeNumber.Box), ...wordsOfFloat(value)]);
    if (typeof value !== "string")
      return value === undefined ? Address.Undefined : value === null ? 0 : value ? Address.True : Address.False;
    if (value.length === 1 && value.charCodeAt(0) < 256)
      return Address.UnitTexts + value.charCodeAt(0) * UNIT_TEXT_BYTES;
    return value === "" ? Address.EmptyText : this.constant(wordsOfText(value));
  }

  /** Only references lie among the roots. */
  addressOf(variable: Variable, representation: Representation): number {
    if (!this.#globals.has(variable))
      this.#globals.set(variable, representation === "tagged" ? (this.#rootsEnd += 4) - 4 : this.#add([0, 0]));
    if (this.#rootsEnd > Address.Output)
      throw new LimitError("The program has too many variables in its modules. Group them in objects.");
    return this.#globals.get(variable) as number;
  }

  /** Nothing can be added afterwards. */
  finish({ rows }: Layouts): Segment[] {
    const nameOf = (name: string): number => {
      const bytes = new TextEncoder().encode(name);
      const padded = new Uint8Array((bytes.length + 4) & ~3);
      padded.set(bytes);
      return this.#add([...new Int32Array(padded.buffer)]);
    };
    const table = rows.flatMap(({ name, references, words }) =>
      Object.assign(new Array<number>(Row.Bytes / 4).fill(0), {
        [Row.Name]: nameOf(name),
        [Row.References]: references,
        [Row.Words]: words,
      }),
    );
    const tooLong = this.tagged(TOO_LONG);
    const units = Array.from({ length: 256 }, (_, unit) => wordsOfText(String.fromCharCode(unit)));
    return [
      segmentOf(Address.Descriptor, [
        ABI_VERSION,
        Address.TypeRows,
        rows.length,
        Address.Roots,
        this.#rootsEnd,
        0,
        Address.Cursors,
      ]),
      segmentOf(
        Address.Undefined,
        [TypeNumber.Undefined, TypeNumber.False, TypeNumber.True, TypeNumber.Hole].map(headerOf),
      ),
      segmentOf(Address.DataEnd, [this.end, tooLong]),
      segmentOf(Address.EmptyText, [...wordsOfText(""), ...units.flat(), ...table]),
      segmentOf(Address.Data, this.#words),
    ];
  }

  #add(words: readonly number[]): number {
    const address = this.end;
    for (const word of words) this.#words.push(word);
    return address;
  }
}
