// `console`, `process` and the clocks.

import { failWithTypeError, stop } from "./errors.js";
import { inspect, showPrimitive } from "./inspect.js";
import {
  type Any,
  argumentByte,
  exit,
  floor,
  isBuiltIn,
  isPrimitive,
  now,
  readArguments,
  writeText,
} from "./intrinsics.js";
import { JSONClass } from "./json.js";
import { textOfCodePoint } from "./strings.js";

const OUTPUT = 1;
const ERROR = 2;

function joined(start: string, values: readonly Any[], from: number): string {
  let line = start;
  for (let i = from; i < values.length; i++) {
    const value = values[i];
    line += (i > 0 ? " " : "") + (typeof value === "string" ? value : inspect(value));
  }
  return line;
}

function asText(value: Any): string {
  if (isPrimitive(value)) return showPrimitive(value);
  if (typeof value === "function") return `${value}`;
  const method = value.toString;
  return typeof method === "function" && !isBuiltIn(method) ? `${value}` : inspect(value, 0);
}

function formatted(letter: string, value: Any): string {
  if (letter === "s") return asText(value);
  if (letter === "j") return `${JSONClass.stringify(value)}`;
  if (letter === "o" && !isPrimitive(value)) return stop("The format %o is not supported for objects. Use %O.");
  if (letter === "o" || letter === "O") return inspect(value);
  return letter === "c"
    ? ""
    : showPrimitive(letter === "d" ? +value : letter === "i" ? parseInt(value) : parseFloat(value));
}

/** @shared */
function lineOf(values: readonly Any[]): string {
  const format = values[0];
  if (typeof format !== "string" || values.length === 1) return `${joined("", values, 0)}\n`;
  let [line, copied, used] = ["", 0, 1];
  for (let at = format.indexOf("%"); at >= 0 && at + 1 < format.length; at = format.indexOf("%", at + 2)) {
    const letter = format.charAt(at + 1);
    if (letter !== "%" && (used === values.length || !"sdifjoOc".includes(letter))) continue;
    line += format.slice(copied, at) + (letter === "%" ? "%" : formatted(letter, values[used++]));
    copied = at + 2;
  }
  return `${joined(line + format.slice(copied), values, used)}\n`;
}

/**
 * For a call of `console.log` whose first argument is known to be no format.
 * @shared
 */
export function logPlainly(values: readonly Any[]): void {
  writeText(OUTPUT, `${joined("", values, 0)}\n`);
}

export class ConsoleClass {
  static log(...values: Any[]): void {
    writeText(OUTPUT, lineOf(values));
  }

  static info(...values: Any[]): void {
    writeText(OUTPUT, lineOf(values));
  }

  static debug(...values: Any[]): void {
    writeText(OUTPUT, lineOf(values));
  }

  static error(...values: Any[]): void {
    writeText(ERROR, lineOf(values));
  }

  static warn(...values: Any[]): void {
    writeText(ERROR, lineOf(values));
  }

  static assert(holds: Any, ...values: Any[]): void {
    if (!holds) writeText(ERROR, values.length === 0 ? "Assertion failed\n" : `Assertion failed: ${lineOf(values)}`);
  }
}

/** The host gives UTF-8. */
function readWords(): string[] {
  const [words, count] = [["catalpa"], readArguments()];
  let [word, point, missing] = ["", 0, 0];
  for (let i = 0; i < count; i++) {
    const byte = argumentByte(i);
    if (missing > 0) [point, missing] = [(point << 6) | (byte & 0x3f), missing - 1];
    else if (byte < 0x80) point = byte;
    else [point, missing] = byte < 0xe0 ? [byte & 0x1f, 1] : byte < 0xf0 ? [byte & 0xf, 2] : [byte & 7, 3];
    if (missing > 0) continue;
    if (byte === 0) words.push(word);
    word = byte === 0 ? "" : word + textOfCodePoint(point & 0x1fffff);
  }
  return words;
}

function writeTo(descriptor: number, text: Any): boolean {
  if (typeof text !== "string") return failWithTypeError('The "chunk" argument must be of type string');
  writeText(descriptor, text);
  return true;
}

let words: string[] | undefined;

export class ProcessClass {
  static exitCode: Any = undefined;

  static get argv(): string[] {
    return (words ??= readWords());
  }

  static get stdout(): Any {
    return { write: (text: Any) => writeTo(OUTPUT, text) };
  }

  static get stderr(): Any {
    return { write: (text: Any) => writeTo(ERROR, text) };
  }

  static exit(status?: Any): never {
    return exit((status ?? ProcessClass.exitCode) & 0xff);
  }
}

/** Runs after the program's own code. */
export function finish(): void {
  if (ProcessClass.exitCode) ProcessClass.exit();
}

export class DateClass {
  static now(): number {
    return floor(now(0));
  }
}

let start: number | undefined;

export class PerformanceClass {
  static now(): number {
    const time = now(1);
    return time - (start ??= time);
  }
}
