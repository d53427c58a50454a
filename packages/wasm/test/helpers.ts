import binaryen from "binaryen";

export const [TOP, TABLE, NAME, GLOBAL] = [4096, 4128, 4200, 4300];
const bytesOf = (...words) =>
  [...new Uint8Array(Uint32Array.from(words).buffer)].map((byte) => `\\${byte.toString(16).padStart(2, "0")}`).join("");

/** A guest with one type, Link: a reference and a word. Each part can be replaced. */
export function guestWith({
  memory = '(import "env" "memory" (memory 1))',
  imports = "",
  pointer = `(global $sp (export "__stack_pointer") (mut i32) (i32.const ${TOP}))`,
  descriptor = [1, TABLE, 1, GLOBAL, GLOBAL + 4],
  row = [NAME, 0, 1, 1],
  describe = `(func (export "catalpa_guest") (result i32) (i32.const ${TOP}))`,
  more = "",
} = {}) {
  const module =
    binaryen.parseText(`(module ${imports} (import "catalpa" "refill" (func $refill (param i32))) ${memory} ${pointer} ${describe}
    (data (i32.const ${TOP}) "${bytesOf(...descriptor)}") (data (i32.const ${TABLE}) "${bytesOf(...row)}") (data (i32.const ${NAME}) "Link")
    (func $take (result i32) (local $cursor i32) (local $object i32)
      (local.set $cursor (i32.load (i32.const ${TABLE + 16})))
      (if (i32.eq (i32.load (local.get $cursor)) (i32.load offset=4 (local.get $cursor))) (then (call $refill (i32.const 1))))
      (i32.store (local.get $cursor) (i32.add (local.tee $object (i32.load (local.get $cursor))) (i32.const 12)))
      (local.get $object))
    (func $link (export "link") (param $next i32) (param $value i32) (result i32) (local $object i32)
      (i32.store (local.tee $object (call $take)) (i32.const 8))
      (i32.store offset=4 (local.get $object) (local.get $next))
      (i32.store offset=8 (local.get $object) (local.get $value))
      (local.get $object))
    (func (export "poke") (param i32 i32) (i32.store (local.get 0) (local.get 1)))
    (func (export "same") (param i32) (result i32) (local.get 0))
    ${more})`);
  const { MutableGlobals, Atomics, SIMD128, TailCall, ExceptionHandling, Multivalue, ReferenceTypes } =
    binaryen.Features;
  module.setFeatures(MutableGlobals | Atomics | SIMD128 | TailCall | ExceptionHandling | Multivalue | ReferenceTypes);
  return module.emitBinary();
}
