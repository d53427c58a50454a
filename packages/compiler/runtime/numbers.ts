// Arithmetic that WebAssembly has no instruction for. `Math` is AssemblyScript's, which is a port of musl's and of Arm's routines.

import { Address } from "../src/layout.js";
import { f64, i32, i64, load, read, reinterpret, rotl, store, u32, write } from "./primitives.js";
import { random_get } from "./wasi_snapshot_preview1.js";

const TWO_TO_THE_53: f64 = 9007199254740992.0;

/** The low 32 bits of a number that is too large for an i64. */
export function lowBitsOf(value: f64): i32 {
  return i32(i64(value % 4294967296.0));
}

export function remainder(a: f64, b: f64): f64 {
  if (a > 0 && a < TWO_TO_THE_53 && b >= 1 && b < TWO_TO_THE_53) {
    const dividend = i64(a);
    const divisor = i64(b);
    if (f64(dividend) === a && f64(divisor) === b)
      return (dividend | divisor) >> 31 ? f64(dividend % divisor) : f64(i32(dividend) % i32(divisor));
  }
  return a % b;
}

export function power(base: f64, exponent: f64): f64 {
  // C has these as 1.
  if (exponent !== exponent || (Math.abs(base) === 1 && Math.abs(exponent) === Infinity)) return NaN;
  return Math.pow(base, exponent);
}

export function stepFloat(value: f64, count: i32): f64 {
  return reinterpret<f64>(reinterpret<i64>(value) + i64(count));
}

export function nextSerial(): f64 {
  store<f64>(Address.LastSerial, load<f64>(Address.LastSerial) + 1);
  return load<f64>(Address.LastSerial);
}

/** xoshiro128+, by David Blackman and Sebastiano Vigna. */
function randomBits(): i32 {
  const state = Address.RandomState;
  if ((read(state, 0) | read(state, 1) | read(state, 2) | read(state, 3)) === 0) random_get(state, 16);
  const result = read(state, 0) + read(state, 3);
  const shifted = read(state, 1) << 9;
  write(state, 2, read(state, 2) ^ read(state, 0));
  write(state, 3, read(state, 3) ^ read(state, 1));
  write(state, 1, read(state, 1) ^ read(state, 2));
  write(state, 0, read(state, 0) ^ read(state, 3));
  write(state, 2, read(state, 2) ^ shifted);
  write(state, 3, rotl<i32>(read(state, 3), 11));
  return result;
}

export function random(): f64 {
  const high = f64(u32(randomBits()) >>> 5);
  return (high * 67108864.0 + f64(u32(randomBits()) >>> 6)) / TWO_TO_THE_53;
}

export function atan2(y: f64, x: f64): f64 {
  return Math.atan2(y, x);
}

export function sin(x: f64): f64 {
  return Math.sin(x);
}

export function cos(x: f64): f64 {
  return Math.cos(x);
}

export function tan(x: f64): f64 {
  return Math.tan(x);
}

export function asin(x: f64): f64 {
  return Math.asin(x);
}

export function acos(x: f64): f64 {
  return Math.acos(x);
}

export function atan(x: f64): f64 {
  return Math.atan(x);
}

export function sinh(x: f64): f64 {
  return Math.sinh(x);
}

export function cosh(x: f64): f64 {
  return Math.cosh(x);
}

export function tanh(x: f64): f64 {
  return Math.tanh(x);
}

export function asinh(x: f64): f64 {
  return Math.asinh(x);
}

export function acosh(x: f64): f64 {
  return Math.acosh(x);
}

export function atanh(x: f64): f64 {
  return Math.atanh(x);
}

export function exp(x: f64): f64 {
  return Math.exp(x);
}

export function expm1(x: f64): f64 {
  return Math.expm1(x);
}

export function log(x: f64): f64 {
  return Math.log(x);
}

export function log2(x: f64): f64 {
  return Math.log2(x);
}

export function log10(x: f64): f64 {
  return Math.log10(x);
}

export function log1p(x: f64): f64 {
  return Math.log1p(x);
}

export function cbrt(x: f64): f64 {
  return Math.cbrt(x);
}

export function fround(x: f64): f64 {
  return Math.fround(x);
}
