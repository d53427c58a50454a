// What a program gets from its host, and what it gives.

import { Address, Text } from "../src/layout.js";
import { giveNumber, giveUnits, takeNumber, takeUnits } from "./host.js";
import { type bool, f64, i32, type i64, load, min, read, store, type u8, unreachable, write } from "./primitives.js";
import { isFlat, joinTexts, lengthOfText, newFlat, unitAt, unitsOf } from "./strings.js";
import { args_get, args_sizes_get, clock_time_get, fd_write, proc_exit } from "./wasi_snapshot_preview1.js";

const STANDARD_ERROR: i32 = 2;
const TRY_AGAIN: i32 = 6;
const REPLACEMENT: i32 = 0xfffd;
const OUTPUT_END: i32 = Address.Arguments - 4;

function flush(descriptor: i32, end: i32): void {
  for (let at: i32 = Address.Output; at < end; at += read(Address.Scratch, 2)) {
    write(Address.Scratch, 0, at);
    write(Address.Scratch, 1, end - at);
    write(Address.Scratch, 2, 0);
    const error = fd_write(descriptor, Address.Scratch, 1, Address.Scratch + 8);
    if (error !== 0 && error !== TRY_AGAIN) return;
  }
}

/** Writes one code point as UTF-8, and returns the address after it. */
function encode(at: i32, point: i32): i32 {
  const more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  store<u8>(at, more === 0 ? point : (0xff80 >> more) | (point >> (6 * more)));
  for (let i = 1; i <= more; i++) store<u8>(at + i, 0x80 | ((point >> (6 * (more - i))) & 0x3f));
  return at + more + 1;
}

export function writeText(descriptor: i32, text: i32): void {
  let at: i32 = Address.Output;
  for (let i = 0; i < lengthOfText(text); i++) {
    let point = unitAt(text, i);
    if ((point & 0xf800) === 0xd800) {
      const next = point < 0xdc00 && i + 1 < lengthOfText(text) ? unitAt(text, i + 1) : 0;
      const isPair = (next & 0xfc00) === 0xdc00;
      point = isPair ? 0x10000 + ((point & 0x3ff) << 10) + (next & 0x3ff) : REPLACEMENT;
      i += i32(isPair);
    }
    at = encode(at, point);
    if (at < OUTPUT_END) continue;
    flush(descriptor, at);
    at = Address.Output;
  }
  flush(descriptor, at);
}

export function exit(status: i32): void {
  proc_exit(status);
  unreachable();
}

export function failWith(message: i32): void {
  writeText(STANDARD_ERROR, message);
  exit(1);
}

export function failWithLongArray(): void {
  failWith(read(Address.LongArrayMessage, 0));
}

/** The arguments' addresses, which are not needed, go after their bytes. */
export function readArguments(): i32 {
  args_sizes_get(Address.Scratch, Address.Scratch + 4);
  const bytes = read(Address.Scratch, 1);
  if (bytes + 4 * read(Address.Scratch, 0) + 4 > Address.Data - Address.Arguments) unreachable();
  args_get(Address.Arguments + ((bytes + 3) & ~3), Address.Arguments);
  return bytes;
}

export function argumentByte(index: i32): i32 {
  return load<u8>(Address.Arguments + index);
}

/** In milliseconds. Clock 0 is the real time, and clock 1 never goes back. */
export function now(clock: i32): f64 {
  clock_time_get(clock, 1, Address.Scratch);
  return f64(load<i64>(Address.Scratch)) / 1e6;
}

export function placeOfThrow(): i32 {
  return read(Address.PlaceOfThrow, 0);
}

/** An exception keeps the first place that it comes to. */
export function notePlace(place: i32): void {
  if (placeOfThrow() === 0) write(Address.PlaceOfThrow, 0, place);
}

export function hasPlaceOfThrow(): bool {
  return placeOfThrow() !== 0;
}

export function take(): f64 {
  return takeNumber();
}

export function takeText(length: i32): i32 {
  let text: i32 = Address.EmptyText;
  for (let left = length; left > 0; left -= Text.MaxFlat) {
    const flat = newFlat(min(left, Text.MaxFlat));
    takeUnits(unitsOf(flat), lengthOfText(flat));
    text = joinTexts(text, flat);
  }
  return text;
}

export function give(value: f64): void {
  giveNumber(value);
}

export function giveText(text: i32): void {
  if (isFlat(text)) return giveUnits(unitsOf(text), lengthOfText(text));
  giveText(read(text, Text.Left));
  giveText(read(text, Text.Right));
}
