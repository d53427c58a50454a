// All that this compiler knows of Catalpa: the guest ABI, version 2.
//
//  0            STACK_BYTES
//  ┌────────────┬────────────┬────────────┬─────────────────────┬──────────────
//  │    ← stack │ descriptor │ type table │ constants and names │ … the heap
//  └────────────┴────────────┴────────────┴─────────────────────┴──────────────

import type { Constructor } from "./syntax.js";

const ABI_VERSION = 2;
const STACK_BYTES = 1024 * 1024;
const PAGE_BYTES = 64 * 1024;
const DESCRIPTOR_BYTES = 24;
const TYPE_TABLE = STACK_BYTES + DESCRIPTOR_BYTES;
const HEADER_BYTES = 4;
const TYPE_SHIFT = 3;
const TYPE_MASK = 0xfff8;

/** A row of the type table, by byte offset. */
enum Row {
  Cursor = 16,
  SlotBytes = 20,
  Bytes = 24,
}

/** A cursor, by byte offset. */
enum Cursor {
  Next = 0,
  Limit = 4,
}

/** An array, by byte offset. One with more than `MaxBytes` of elements has shorter arrays in their place. */
enum ArrayLayout {
  Length = 4,
  Elements = 8,
  MaxBytes = 2040,
  MaxParts = 510,
  /** The length's word has these in its low bits. */
  LengthShift = 2,
  OfBytes = 3,
}

export const MAX_CLOSURE_WORDS: number = ArrayLayout.MaxParts;
export const MAX_LITERAL_BYTES: number = ArrayLayout.MaxBytes;

/** An integer has 31 bits, so that it can stand in the place of a reference, with its low bit set. */
export const tag = (value: string): string => `(i32.or (i32.shl ${value} (i32.const 1)) (i32.const 1))`;
export const untag = (value: string): string => `(i32.shr_s ${value} (i32.const 1))`;

export const lengthOf = (array: string): string =>
  `(i32.shr_u (i32.load offset=${ArrayLayout.Length} ${array}) (i32.const ${ArrayLayout.LengthShift}))`;
export const elementOf = (array: string, index: number): string =>
  `(i32.load offset=${ArrayLayout.Elements + 4 * index} ${array})`;

/** A new array of references, by way of the local `array`. The elements must be rooted. */
export function newArray(array: string, elements: readonly string[]): string {
  const stores = elements.map(
    (element, i) => `(i32.store offset=${ArrayLayout.Elements + 4 * i} (local.get ${array}) ${element})`,
  );
  return `(local.set ${array} (call $catalpa.array (i32.const ${elements.length}) (i32.const 0))) ${stores.join(" ")} (local.get ${array})`;
}

/** Objects in static data. The collector passes over a reference to one. */
export class Constants {
  readonly bytes: number[] = [];
  readonly #start: number;
  readonly #known: Map<string, number> = new Map();

  constructor(constructorCount: number) {
    this.#start = TYPE_TABLE + constructorCount * Row.Bytes;
  }

  /** An object of a type with no fields. */
  object(number: number): number {
    return this.#add([number << TYPE_SHIFT], new Uint8Array(0));
  }

  string(bytes: Uint8Array): number {
    return this.#add([0, (bytes.length << ArrayLayout.LengthShift) | ArrayLayout.OfBytes], bytes);
  }

  name(name: string): number {
    return this.#add([], new TextEncoder().encode(`${name}\0`));
  }

  #add(words: number[], rest: Uint8Array): number {
    const bytes = [...new Uint8Array(Uint32Array.from(words).buffer), ...rest, ...new Uint8Array(-rest.length & 3)];
    if (!this.#known.has(`${bytes}`))
      this.#known.set(`${bytes}`, this.#start + this.bytes.push(...bytes) - bytes.length);
    return this.#known.get(`${bytes}`) as number;
  }
}

/** `$string.address` finds a byte, and traps beyond the end. The caller of `$string.join` roots its operands. */
const STRINGS = `
  (func $string.address (param $string i32) (param $index i32) (result i32) (local $span i32)
    (if (i32.ge_u (local.get $index) ${lengthOf("(local.get $string)")}) (then (unreachable)))
    (if (i32.le_u ${lengthOf("(local.get $string)")} (i32.const ${ArrayLayout.MaxBytes}))
      (then (return (i32.add (i32.add (local.get $string) (i32.const ${ArrayLayout.Elements})) (local.get $index)))))
    (local.set $span (i32.const ${ArrayLayout.MaxBytes}))
    (loop $widen
      (if (i32.gt_u ${lengthOf("(local.get $string)")} (i32.mul (local.get $span) (i32.const ${ArrayLayout.MaxParts})))
        (then (local.set $span (i32.mul (local.get $span) (i32.const ${ArrayLayout.MaxParts}))) (br $widen))))
    (call $string.address
      ${elementOf("(i32.add (local.get $string) (i32.shl (i32.div_u (local.get $index) (local.get $span)) (i32.const 2)))", 0)}
      (i32.rem_u (local.get $index) (local.get $span))))
  (func $string.copy (param $to i32) (param $at i32) (param $from i32) (local $i i32)
    (loop $next
      (if (i32.lt_u (local.get $i) ${lengthOf("(local.get $from)")})
        (then
          (i32.store8
            (call $string.address (local.get $to) (i32.add (local.get $at) (local.get $i)))
            (i32.load8_u (call $string.address (local.get $from) (local.get $i))))
          (local.set $i (i32.add (local.get $i) (i32.const 1)))
          (br $next)))))
  (func $string.join (param $a i32) (param $b i32) (result i32) (local $both i32)
    (local.set $both (call $catalpa.array (i32.add ${lengthOf("(local.get $a)")} ${lengthOf("(local.get $b)")}) (i32.const 1)))
    (call $string.copy (local.get $both) (i32.const 0) (local.get $a))
    (call $string.copy (local.get $both) ${lengthOf("(local.get $a)")} (local.get $b))
    (local.get $both))`;

export const isReference = (type: string): boolean => type !== "int";

/** Where a field lies in its object: references come first. */
export function offsetOf({ fields }: Constructor, field: number): number {
  const order = [...fields.keys()].sort((a, b) => Number(isReference(fields[b])) - Number(isReference(fields[a])));
  return HEADER_BYTES + 4 * order.indexOf(field);
}

export function hasType(object: string, number: number): string {
  return `(i32.eq (i32.and (i32.load ${object}) (i32.const ${TYPE_MASK})) (i32.const ${number << TYPE_SHIFT}))`;
}

/** Leaves a new object of a type in the local `object`, with its header written. Its fields must follow at once. */
export function allocate(object: string, number: number): string {
  const row = TYPE_TABLE + (number - 1) * Row.Bytes;
  const cursor = `(i32.load (i32.const ${row + Row.Cursor}))`;
  const slotBytes = `(i32.load (i32.const ${row + Row.SlotBytes}))`;
  const next = `(i32.load offset=${Cursor.Next} ${cursor})`;
  return `
    (if (i32.lt_u (i32.sub (i32.load offset=${Cursor.Limit} ${cursor}) ${next}) ${slotBytes})
      (then (call $catalpa.refill (i32.const ${number}))))
    (i32.store offset=${Cursor.Next} ${cursor} (i32.add (local.tee ${object} ${next}) ${slotBytes}))
    (i32.store (local.get ${object}) (i32.const ${number << TYPE_SHIFT}))`;
}

/** Runs `body` with a frame of so many slots on the shadow stack. They start as null, so the stack is precise. */
export function withFrame(slots: number, body: string): string {
  if (slots === 0) return body;
  const bytes = `(i32.const ${slots * 4})`;
  return `
    (global.set $stack (local.tee $frame (i32.sub (global.get $stack) ${bytes})))
    ${Array.from({ length: slots }, (_, slot) => root(slot, "(i32.const 0)")).join("\n")}
    (local.set $result ${body})
    (global.set $stack (i32.add (local.get $frame) ${bytes}))
    (local.get $result)`;
}

/** What is in a slot stays alive and in place, so the copy in a local stays valid too. */
export function root(slot: number, value: string): string {
  return `(i32.store offset=${slot * 4} (local.get $frame) ${value})`;
}

/** The module around the functions: its imports, its stack pointer, and the tables that the host reads. */
export function wrapModule(constructors: readonly Constructor[], constants: Constants, functions: string): string {
  const rows = constructors.flatMap(({ owner, name, fields }) => {
    const refs = fields.filter(isReference).length;
    return [constants.name(owner), constants.name(name), refs, fields.length - refs, 0, 0];
  });
  const [noGlobals, noFlags] = [[0, 0], 0];
  const words = Uint32Array.from([ABI_VERSION, TYPE_TABLE, constructors.length, ...noGlobals, noFlags, ...rows]);
  const data = [...new Uint8Array(words.buffer), ...constants.bytes];
  return `(module
    (import "env" "memory" (memory ${Math.ceil((STACK_BYTES + data.length) / PAGE_BYTES)}))
    (import "catalpa" "refill" (func $catalpa.refill (param i32)))
    (import "catalpa" "array" (func $catalpa.array (param i32 i32) (result i32)))
    (global $stack (export "__stack_pointer") (mut i32) (i32.const ${STACK_BYTES}))
    (data (i32.const ${STACK_BYTES}) "${data.map((byte) => `\\${byte.toString(16).padStart(2, "0")}`).join("")}")
    (func (export "catalpa_guest") (result i32) (i32.const ${STACK_BYTES}))
    ${STRINGS}
    ${functions})`;
}
