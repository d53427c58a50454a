import type { Ref } from "@catalpa/alloc";
import { ByteWriter } from "./byte-writer.js";
import type { EarlierParts } from "./earlier-parts.js";
import type { OwnType } from "./file-types.js";
import { Defines, Header } from "./layout.js";
import { NumberTable, indexOfObject } from "./number-table.js";
import { Form, type Place, isObject, stepsFrom } from "./places.js";

/** The key and the value of a store's entry, or the value of a cell, each with the numbers that name it in its member. */
export type StartsOf = (start: Ref, member: number) => [numbers: readonly number[], Place][];

interface Defined {
  readonly place: Place;
  readonly number: number;
}

function idOf(type: OwnType, form: Form): number {
  return 3 * type.number + form;
}

/** The definitions of one checkpoint, and the objects that they stand for. */
export class DefinitionWriter {
  readonly payload: ByteWriter = new ByteWriter();
  earlier: { readonly parts: EarlierParts; readonly startsOf: StartsOf } | undefined;
  /** By object, one more than the number of its first definition. By number, the type and the form. */
  readonly #numbers: NumberTable = new NumberTable();
  readonly #ids: NumberTable = new NumberTable();
  /** For the few objects that are met as several types. */
  readonly #others: Map<string, number> = new Map();
  /** The objects of the checkpoint before that have been named, each as the outermost of its types. */
  readonly #named: Map<Ref, Defined | undefined> = new Map();
  readonly #body: ByteWriter = new ByteWriter();
  #count: number = 0;

  /** The definition of a shared object, if it has one or can be named in the checkpoint before. */
  find(type: OwnType, form: Form, ref: Ref): number | undefined {
    const known = this.#known(type, form, ref);
    if (known !== undefined || !this.earlier?.parts.parents.has(ref)) return known;
    let defined = this.#name(ref);
    while (defined && (defined.place.type !== type || defined.place.form !== form))
      defined = this.#stepTo(defined, ref);
    return defined?.number;
  }

  /** Returns its number. */
  add(
    { type, form, part }: Place,
    isKept: boolean,
    bytes: Uint8Array,
    from: number,
    to: number,
    flags: number = 0,
  ): number {
    const number = this.#count++;
    this.payload.varint(
      Defines.Types * type.number + flags + (form === Form.Entry ? Defines.Entry : 0) + Number(isKept),
    );
    this.payload.varint(to - from);
    this.payload.copy(bytes, from, to);
    if (!isKept) return number;
    this.#ids.set(number, idOf(type, form));
    if (this.#numbers.get(indexOfObject(part as Ref)) === 0) this.#numbers.set(indexOfObject(part as Ref), number + 1);
    else this.#others.set(`${idOf(type, form)} ${part}`, number);
    return number;
  }

  #known(type: OwnType, form: Form, ref: Ref): number | undefined {
    const first = this.#numbers.get(indexOfObject(ref)) - 1;
    if (first < 0) return undefined;
    return this.#ids.get(first) === idOf(type, form) ? first : this.#others.get(`${idOf(type, form)} ${ref}`);
  }

  /** Names an object of the checkpoint before, and first those above it. */
  #name(ref: Ref): Defined | undefined {
    const { parts, startsOf } = this.earlier as NonNullable<DefinitionWriter["earlier"]>;
    const unnamed: Ref[] = [];
    for (let at = ref; !this.#named.has(at) && parts.parents.has(at); at = parts.parents.get(at) as Ref)
      unnamed.push(at);
    for (const child of unnamed.reverse()) {
      const parent = parts.parents.get(child) as Ref;
      const member = parts.parents.has(parent) ? undefined : parts.members.get(parent);
      const [numbers, place] =
        (member === undefined ? [] : startsOf(parent, member)).find(([, one]) => isObject(one) && one.part === child) ??
        [];
      let [above, defined] = [this.#named.get(parent), numbers && this.#define([0, ...numbers], place as Place)];
      while (above && !(defined = this.#stepTo(above, child))) above = this.#stepTo(above, parent);
      this.#named.set(child, defined);
    }
    return this.#named.get(ref);
  }

  #stepTo({ place, number }: Defined, ref: Ref): Defined | undefined {
    const [step, child] = stepsFrom(place).find(([, one]) => one.part === ref && isObject(one)) ?? [];
    return step && this.#define([number + 1, ...step], child as Place);
  }

  #define(numbers: readonly number[], place: Place): Defined {
    const known = this.#known(place.type, place.form, place.part as Ref);
    if (known !== undefined) return { place, number: known };
    const body = this.#body;
    body.at = Header.Bytes;
    for (const number of numbers) body.varint(number);
    return { place, number: this.add(place, true, body.bytes, Header.Bytes, body.at, Defines.Earlier) };
  }
}
