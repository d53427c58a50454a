// What the core asks of the engine's stack, and of a guest's.
//
// The engine's stack can overflow at any call, and the collector cannot stop halfway. So it first makes a call that takes a lot of
// stack and does nothing: a program that recurses too deeply gets its RangeError before anything has changed.

import type { Engine } from "@catalpa/alloc";
import type { Imports } from "./core.generated.js";

export interface Stacks extends Pick<Imports, "checkStackForRefill" | "checkStackForPause" | "guestStackPointer"> {
  /** A guest is instantiated after its heap's core, so the core learns of its stack pointer only now. */
  setGuestPointer(pointer: WebAssembly.Global): void;
}

const REFILL_BYTES = 1024;
/** Enough for a pause, in which V8 may want 40 KiB to compile a function on its first call. */
const PAUSE_BYTES = 48 * 1024;
const VALUE_BYTES = 8;
/** The most that a WebAssembly function may return. */
const RESULTS = 1000;
/** V8 inlines no function that is so long. Calls that it has inlined would share one frame. */
const NOT_INLINED_BYTES = 1024;
const NOP = 0x01;

function nothing(): void {}

function passArguments(bytes: number): () => void {
  const filler: readonly number[] = Array.from({ length: bytes / VALUE_BYTES }, () => 0);
  return (): void => Reflect.apply(nothing, undefined, filler);
}

function stacksInJavaScript(): Stacks {
  let guestPointer: WebAssembly.Global;
  return {
    checkStackForRefill: passArguments(REFILL_BYTES),
    checkStackForPause: passArguments(PAUSE_BYTES),
    guestStackPointer: () => guestPointer.value as number,
    setGuestPointer: (pointer) => void (guestPointer = pointer),
  };
}

/** A vector, a section or a function of less than 16 KiB, with its length in two bytes. */
function sized(...bytes: readonly number[]): number[] {
  return [(bytes.length & 0x7f) | 0x80, bytes.length >>> 7, ...bytes];
}

/**
 * Arguments have to be written, which takes 5 to 25 µs. A WebAssembly function that might receive a thousand results only has
 * room for them in its frame. `$descend` calls itself until its frames add up, and never makes the other call.
 */
function compileStacks(): WebAssembly.Module {
  const framesFor = (bytes: number): number => Math.ceil(bytes / (RESULTS * VALUE_BYTES));
  const body = (...code: number[]): number[] => sized(0, ...code, 0x0b);
  const exported = (name: string, kind: number, index: number): number[] => [1, name.charCodeAt(0), kind, index];
  const thousandResults = [0x60, 0, ...sized(...Array<number>(RESULTS).fill(0x7c))];
  const code = [
    ...[0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    // (type (func (param i32))) (type (func (result f64 f64 …))) (type (func)) (type (func (result i32)))
    ...[1, ...sized(4, 0x60, 1, 0x7f, 0, ...thousandResults, 0x60, 0, 0, 0x60, 0, 1, 0x7f)],
    // (import "" "" (global (mut i32))), five functions, and (table 1 funcref)
    ...[2, ...sized(1, 0, 0, 3, 0x7f, 1), 3, ...sized(5, 0, 2, 2, 3, 3), 4, ...sized(1, 0x70, 0, 1)],
    ...[7, ...sized(5, ...[..."rpgf"].flatMap((name, i) => exported(name, 0, i + 1)), ...exported("t", 1, 0))],
    10,
    ...sized(
      5,
      ...body(
        // $descend: (if (i32.eqz n) (then (call_indirect (type 1) (i32.const 0)) (call $descend n) (return)))
        ...[0x20, 0, 0x45, 0x04, 0x40, 0x41, 0, 0x11, 1, 0, 0x20, 0, 0x10, 0, 0x0f, 0x0b],
        // (if (local.tee n (i32.sub n (i32.const 1))) (then (call $descend n)))
        ...[0x20, 0, 0x41, 1, 0x6b, 0x22, 0, 0x04, 0x40, 0x20, 0, 0x10, 0, 0x0b],
        ...Array<number>(NOT_INLINED_BYTES).fill(NOP),
      ),
      // "r" and "p": (call $descend (i32.const frames))
      ...[REFILL_BYTES, PAUSE_BYTES].flatMap((bytes) => body(0x41, framesFor(bytes), 0x10, 0)),
      // "g": (global.get 0)
      ...body(0x23, 0),
      // "f": (call_indirect (type 3) (i32.const 0))
      ...body(0x41, 0, 0x11, 3, 0),
    ),
  ];
  return new WebAssembly.Module(Uint8Array.from(code));
}

/** It has no state, so all heaps share it. */
let compiled: WebAssembly.Module | undefined;

function stacksInWebAssembly(): Stacks {
  const instanceOn = (global: WebAssembly.Global): WebAssembly.Exports =>
    new WebAssembly.Instance((compiled ??= compileStacks()), { "": { "": global } }).exports;
  const { r, p, f, t } = instanceOn(new WebAssembly.Global({ value: "i32", mutable: true }));
  return {
    checkStackForRefill: r as () => void,
    checkStackForPause: p as () => void,
    guestStackPointer: f as () => number,
    setGuestPointer: (pointer) => (t as WebAssembly.Table).set(0, instanceOn(pointer).g),
  };
}

export function stacksFor(engine: Engine): Stacks {
  return engine === "wasm" ? stacksInWebAssembly() : stacksInJavaScript();
}
