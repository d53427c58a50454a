// Arrays and tuples. A step on an array serves any shape of array, and the emitter chooses by how its elements are held.

import { type Shape } from "../forms/shapes.js";
import { Value } from "../forms/steps.js";
import { type Of, PRINTED } from "../forms/tree.js";
import {
  Bit,
  type Type,
  between,
  constantOf,
  except,
  isNever,
  typeOfBits,
  typeOfConstant,
  union,
  unionOf,
} from "../forms/types.js";
import { Limit, Node } from "../layout.js";
import { callLibrary } from "./calls.js";
import { readField } from "./objects.js";
import { type Run, UNKNOWN_VALUE } from "./run.js";

const [MIN_TUPLE, MAX_TUPLE] = [2, 4];
/** A read by an unknown index needs code for each shape of tuple. If it can meet more shapes than this, they become ordinary arrays. */
const MAX_TUPLES_BY_INDEX = 3;
const UNDEFINED = typeOfConstant(undefined);
export const HOLE: Type = typeOfBits(Bit.Hole);

function endTuple(shape: Shape): void {
  if (!shape.isTuple) return;
  shape.isTuple = false;
  for (const { slot } of shape.fields) slot.wakeReaders();
}

/** For a read by an index that is not known. The type has holes, if the array has any. */
export function elementsOf(run: Run, array: Value): Type {
  const { shapes } = run.typeOf(array);
  if (shapes.filter(({ isTuple }) => isTuple).length > MAX_TUPLES_BY_INDEX) shapes.forEach(endTuple);
  return unionOf(shapes.map(({ element }) => run.read(element)));
}

/** What reading finds in the place of a hole. */
export function filled(type: Type): Type {
  return type.bits & Bit.Hole ? union(except(type, { bits: Bit.Hole }), UNDEFINED) : type;
}

export function lengthOf(run: Run, value: Value): Value {
  return run.primitive("lengthOf", [value], between(0, run.typeOf(value).bits ? Limit.Length : Limit.ArrayLength));
}

/** @param key Any number, or undefined. */
export function elementOf(run: Run, array: Value, key: Value): Value {
  const index = constantOf(run.typeOf(key));
  if (index && run.typeOf(array).shapes.every(({ isTuple }) => isTuple))
    return readField(run, array, String(index.value));
  return run.primitive("element", [array, key], union(filled(elementsOf(run, array)), UNDEFINED));
}

/** The elements of a value that is sure to be a tuple of one shape. */
export function tupleFieldsOf(run: Run, value: Value): Value[] | undefined {
  const { bits, shapes } = run.typeOf(value);
  return bits === 0 && shapes.length === 1 && shapes[0].isTuple
    ? shapes[0].fields.map(({ key }) => readField(run, value, key))
    : undefined;
}

/** One of the primitives that change an array. It is a tuple no longer. */
export function changeArray(run: Run, name: string, array: Value, args: readonly Value[], added: Type): Value {
  const type = run.typeOf(array);
  for (const shape of type.shapes) {
    shape.element.add(added);
    endTuple(shape);
  }
  return run.primitive(name, [array, ...args], type);
}

export function append(run: Run, array: Value, value: Value): Value {
  return changeArray(run, "append", array, [value], run.typeOf(value));
}

/** @param more Values, or an array of them. */
export function appendAll(run: Run, array: Value, more: Value | readonly Value[]): Value {
  return more instanceof Value
    ? callLibrary(run, "appendAll", array, more)
    : more.reduce((longer, value) => append(run, longer, value), array);
}

export function makeArray(run: Run, shape: Shape, values: readonly Value[]): Value {
  const first = values.slice(0, Node.Width);
  first.forEach((value, i) => {
    shape.element.add(run.typeOf(value));
    shape.fields[i]?.slot.add(run.typeOf(value));
  });
  return appendAll(
    run,
    run.emit({ op: "make", shape, place: run.userPlace }, first, shape.type),
    values.slice(Node.Width),
  );
}

export function evaluateArray(run: Run, { items, site, choice, variable, place }: Of<"array">): Value {
  const firstSpread = items.findIndex(({ isSpread }) => isSpread);
  const leading = items.slice(0, firstSpread < 0 ? undefined : firstSpread).map(({ value }) => run.evaluate(value));
  run.place = place;
  const mayBeTuple =
    firstSpread < 0 &&
    items.length >= MIN_TUPLE &&
    items.length <= MAX_TUPLE &&
    !variable?.isWritten &&
    site !== PRINTED;
  const hasHole = leading.some(({ type }) => type.bits & Bit.Hole);
  const own = choice && mayBeTuple ? `${run.instance.id}:${run.world.numberOf(choice)}` : run.site;
  const shape = run.world.arrayShape(
    site ? `shared ${run.world.numberOf(site)}` : own,
    mayBeTuple && !hasHole ? items.length : undefined,
  );
  return items.slice(leading.length).reduce(
    (array, item) => {
      const value = run.evaluate(item.value);
      run.place = place;
      if (run.hasUnknown([array, value])) return UNKNOWN_VALUE;
      return isNever(run.typeOf(value)) ? array : appendAll(run, array, item.isSpread ? value : [value]);
    },
    makeArray(run, shape, leading),
  );
}
