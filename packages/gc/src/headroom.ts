// JavaScript's own stack can overflow at any call, and the collector cannot stop halfway. So it first makes a call that
// takes a lot of stack and does nothing: a program that recurses too deeply gets its RangeError before anything has changed.

import type { Engine } from "@catalpa/alloc";

/** Enough for a pause, in which V8 may want 40 KiB to compile a function on its first call. */
const PAUSE_BYTES = 48 * 1024;
const VALUE_BYTES = 8;
/** The most that a WebAssembly function may return. */
const RESULTS = 1000;

function nothing(): void {}

function passArguments(bytes: number): () => void {
  const filler: readonly number[] = Array.from({ length: bytes / VALUE_BYTES }, () => 0);
  return (): void => Reflect.apply(nothing, undefined, filler);
}

/** A vector or a section of less than 16 KiB, with its length in two bytes. */
function sized(bytes: readonly number[]): number[] {
  return [(bytes.length & 0x7f) | 0x80, bytes.length >>> 7, ...bytes];
}

/**
 * Arguments have to be written, which takes 5 to 25 µs. A WebAssembly function that might receive a thousand results only
 * has room for them in its frame. This one calls itself until the frames add up, and never makes the other call.
 */
function reserveFrames(bytes: number): () => void {
  const code = [
    ...[0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    // (type (func (param i32))) (type (func (result f64 f64 …))) (func (type 0)) (table 1 funcref)
    ...[1, ...sized([2, 0x60, 1, 0x7f, 0, 0x60, 0, ...sized(Array<number>(RESULTS).fill(0x7c))])],
    ...[3, 2, 1, 0, 4, 4, 1, 0x70, 0, 1],
    // (export "f" (func 0)) (export "t" (table 0))
    ...[7, 9, 2, 1, 0x66, 0, 0, 1, 0x74, 1, 0],
    10,
    ...sized([
      1,
      ...sized([
        0,
        // (if (i32.eqz n) (then (call_indirect (type 1) (i32.const 0)) (call 0 n) (return)))
        ...[0x20, 0, 0x45, 0x04, 0x40, 0x41, 0, 0x11, 1, 0, 0x20, 0, 0x10, 0, 0x0f, 0x0b],
        // (if (local.tee n (i32.sub n (i32.const 1))) (then (call 0 n)))
        ...[0x20, 0, 0x41, 1, 0x6b, 0x22, 0, 0x04, 0x40, 0x20, 0, 0x10, 0, 0x0b, 0x0b],
      ]),
    ]),
  ];
  const { f } = new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(code))).exports;
  return (f as (frames: number) => void).bind(undefined, Math.ceil(bytes / (RESULTS * VALUE_BYTES)));
}

/** Enough for the allocator's slow path. */
export const checkRoomToRefill: () => void = passArguments(1024);

/** They have no state, so all heaps share them. */
const pauseChecks: Partial<Record<Engine, () => void>> = {};

export function pauseCheckFor(engine: Engine): () => void {
  return (pauseChecks[engine] ??= (engine === "wasm" ? reserveFrames : passArguments)(PAUSE_BYTES));
}
