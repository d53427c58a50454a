// All that this compiler knows of Catalpa: the guest ABI, version 1.
//
//  0            STACK_BYTES
//  ┌────────────┬────────────┬────────────┬───────┬──────────────
//  │    ← stack │ descriptor │ type table │ names │ … the heap
//  └────────────┴────────────┴────────────┴───────┴──────────────

import type { Constructor } from "./syntax.js";

const ABI_VERSION = 1;
const STACK_BYTES = 1024 * 1024;
const PAGE_BYTES = 64 * 1024;
const DESCRIPTOR_BYTES = 20;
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
export function wrapModule(constructors: readonly Constructor[], functions: string): string {
  const namesStart = TYPE_TABLE + constructors.length * Row.Bytes;
  let names = "";
  const intern = (name: string): number => namesStart + (names += `${name}\0`).length - name.length - 1;
  const rows = constructors.flatMap(({ owner, name, fields }) => {
    const refs = fields.filter(isReference).length;
    return [intern(owner), intern(name), refs, fields.length - refs, 0, 0];
  });
  const noGlobals = [0, 0];
  const words = Uint32Array.from([ABI_VERSION, TYPE_TABLE, constructors.length, ...noGlobals, ...rows]);
  const data = [...new Uint8Array(words.buffer), ...new TextEncoder().encode(names)];
  return `(module
    (import "env" "memory" (memory ${Math.ceil((STACK_BYTES + data.length) / PAGE_BYTES)}))
    (import "catalpa" "refill" (func $catalpa.refill (param i32)))
    (global $stack (export "__stack_pointer") (mut i32) (i32.const ${STACK_BYTES}))
    (data (i32.const ${STACK_BYTES}) "${data.map((byte) => `\\${byte.toString(16).padStart(2, "0")}`).join("")}")
    (func (export "catalpa_guest") (result i32) (i32.const ${STACK_BYTES}))
    ${functions})`;
}
