// Making objects from literals and spreads, and reading their fields. An object whose keys are not known here is a dictionary.

import { type FieldName, type Shape, isFixed, isPublic } from "../forms/shapes.js";
import { Value } from "../forms/steps.js";
import type { Class, Of } from "../forms/tree.js";
import { Bit, constantOf, except, isNever, select, typeOfConstant, unionOf } from "../forms/types.js";
import { callLibrary } from "./calls.js";
import { toText } from "./operators.js";
import { type Run, UNKNOWN_VALUE } from "./run.js";

/** Beyond so many keys, or so many shapes that one literal could have, a hash table is the better object. */
export const MAX_FIELDS: number = 128;
export const MAX_SHAPES: number = 48;

export interface Entry extends FieldName {
  readonly value: Value;
}

export function make(run: Run, shape: Shape, values: readonly Value[]): Value {
  values.forEach((value, i) => shape.fields[i].slot.add(run.typeOf(value)));
  return run.emit({ op: "make", shape, place: run.userPlace }, values, shape.type);
}

export function readField(run: Run, object: Value, key: string): Value {
  const types = run.typeOf(object).shapes.map((shape) => {
    const field = shape.field(key);
    return field ? run.read(field.slot) : typeOfConstant(undefined);
  });
  const value = run.emit({ op: "field", key }, [object], unionOf(types));
  run.noteField(value, object, key);
  return value;
}

/** The keys that are indices come first, in their order. */
function rankOf({ key }: FieldName): number {
  return /^(0|[1-9]\d*)$/.test(key) && Number(key) < 2 ** 32 - 1 ? Number(key) : 2 ** 32;
}

/** A key that comes again keeps its first place and gets its last value. */
export function makeObject(run: Run, of: Class | undefined, entries: readonly Entry[]): Value {
  const distinct = [...new Map(entries.map((entry) => [entry.key, entry])).values()].sort(
    (a, b) => rankOf(a) - rankOf(b),
  );
  return make(
    run,
    run.world.objectShape(of, distinct),
    distinct.map(({ value }) => value),
  );
}

export function entriesOf(run: Run, object: Value, fields: readonly FieldName[]): Entry[] {
  return fields.map((field) => ({ ...field, value: readField(run, object, field.key) }));
}

export function entryOf(run: Run, key: string, value: Value, isTag: boolean = false): Entry {
  return { key, value, tag: isTag ? constantOf(run.typeOf(value)) : undefined };
}

/** A property of a literal once it has been evaluated, or without a key a spread. */
interface Part {
  readonly key?: Value;
  readonly value: Value;
  readonly isTag?: boolean;
}

function keyOf(run: Run, key: Value): string | undefined {
  return constantOf(run.typeOf(key))?.value as string | undefined;
}

function toDictionary(run: Run, entries: readonly Entry[], parts: readonly Part[], dropped: readonly Value[]): Value {
  const all: Part[] = [...entries.map(({ key, value }) => ({ key: Value.of(key), value })), ...parts];
  const isCopy = all.length > 0 && !all[0].key;
  const full = all
    .slice(Number(isCopy))
    .reduce(
      (dictionary, { key, value }) =>
        key
          ? callLibrary(run, "withEntry", dictionary, key, value)
          : callLibrary(run, "withEntriesOf", dictionary, value),
      isCopy ? callLibrary(run, "dictionaryOf", all[0].value) : callLibrary(run, "emptyDictionary"),
    );
  return dropped.reduce((dictionary, key) => callLibrary(run, "withoutEntry", dictionary, key), full);
}

/** Goes on from some entries, with a case for each shape that the next spread may have. */
function build(run: Run, start: readonly Entry[], parts: readonly Part[], dropped: readonly Value[]): Value {
  const at = parts.findIndex(({ key }) => !key);
  const plain = parts.slice(0, at < 0 ? undefined : at);
  const entries = [
    ...start,
    ...plain.map(({ key, value, isTag }) => entryOf(run, keyOf(run, key as Value) as string, value, isTag)),
  ];
  if (at < 0) {
    const kept = entries.filter(({ key }) => !dropped.some((one) => keyOf(run, one) === key));
    return kept.length > MAX_FIELDS ? toDictionary(run, kept, [], []) : makeObject(run, undefined, kept);
  }
  const [{ value }, ...rest] = parts.slice(at);
  const type = run.typeOf(value);
  const keyless = { bits: Bit.Primitive & ~Bit.String };
  return run.choose(value, [
    [select(type, keyless), () => build(run, entries, rest, dropped)],
    [except(type, { ...keyless, shapes: isFixed }), () => toDictionary(run, entries, parts.slice(at), dropped)],
    ...type.shapes
      .filter(isFixed)
      .map(
        (shape) =>
          [
            shape.type,
            () => build(run, [...entries, ...entriesOf(run, value, shape.fields.filter(isPublic))], rest, dropped),
          ] as const,
      ),
  ]);
}

/** @param dropped The keys that it is not to have. These and the parts' keys are strings. */
export function objectOf(run: Run, parts: readonly Part[], dropped: readonly Value[] = []): Value {
  const keys = [...parts.flatMap(({ key }) => key ?? []), ...dropped];
  const spreads = parts.flatMap(({ key, value }) => (key ? [] : [value]));
  if (run.hasUnknown([...keys, ...spreads])) return UNKNOWN_VALUE;
  const counts = spreads
    .map((value) => run.typeOf(value))
    .map(({ bits, shapes }) => shapes.length + Number(bits !== 0));
  const isFew = counts.length === 1 || counts.reduce((product, count) => product * count, 1) <= MAX_SHAPES;
  const isKnown = keys.every((key) => keyOf(run, key) !== undefined);
  // Spreads that feed themselves can give keys in every order.
  const isGrowing = counts.length > 1 && counts.some((count) => count > MAX_SHAPES / 2);
  return isFew && isKnown && !isGrowing ? build(run, [], parts, dropped) : toDictionary(run, [], parts, dropped);
}

export function evaluateObject(run: Run, { properties, place }: Of<"object">): Value {
  const parts = properties.map(({ key, value, isTag }): Part => {
    const given = key && run.evaluate(key);
    run.place = place;
    return { key: given && (run.hasUnknown([given]) ? given : toText(run, given)), value: run.evaluate(value), isTag };
  });
  run.place = place;
  return parts.some(({ value }) => isNever(run.typeOf(value))) ? run.stop({ op: "unreachable" }) : objectOf(run, parts);
}
