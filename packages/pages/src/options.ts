import { countOf } from "./count-of.js";

export const KiB: number = 1024;
export const MiB: number = 1024 * KiB;
export const GiB: number = 1024 * MiB;

/** An option was unknown or out of range. Nothing was created. */
export class OptionError extends RangeError {
  override readonly name: string = "OptionError";

  /**
   * @param option The option's name.
   * @param problem The rest of the sentence, for callers that know the option under another name.
   */
  constructor(
    readonly option: string,
    readonly problem: string,
  ) {
    super(`${option} ${problem}`);
  }
}

/** Names the built-in kinds, such as a `Date` or a `Map`, and the user's classes. */
function showObject(value: object): string {
  if (Array.isArray(value)) return "an array";
  const [, kind = "Object"] = /^\[object (\w{1,30})\]$/.exec(Object.prototype.toString.call(value)) ?? [];
  const owner: unknown = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(value) ?? {}, "constructor")?.value;
  const name = typeof owner === "function" && /^[\w$]{1,40}$/.test(owner.name) ? owner.name : "Object";
  return kind === "Object"
    ? `an object${name === "Object" ? "" : ` of the class ${name}`}`
    : `${/^[AEIO]/.test(kind) ? "an" : "a"} ${kind}`;
}

/** Shows any value in a message: short, on one line, and without control characters. */
export function show(value: unknown): string {
  if (typeof value === "string") {
    const quoted = JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
    return quoted.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (c) => `\\u{${c.codePointAt(0)?.toString(16)}}`);
  }
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function" || typeof value === "symbol") return `a ${typeof value}`;
  if (typeof value === "object" && value !== null) return showObject(value);
  return Object.is(value, -0) ? "-0" : String(value);
}

/** Shows a size in the largest unit that divides it. */
export function showBytes(bytes: number): string {
  if (bytes > 0 && bytes % GiB === 0) return `${bytes / GiB} GiB`;
  if (bytes > 0 && bytes % MiB === 0) return `${bytes / MiB} MiB`;
  if (bytes > 0 && bytes % KiB === 0) return `${bytes / KiB} KiB`;
  return countOf(bytes, "byte");
}

export function isIntegerIn(value: unknown, min: number, max: number): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= min && value <= max;
}

/** Each check returns its value, or throws an {@link OptionError} that names the option. */
export function checkInteger(option: string, value: unknown, min: number, max: number): number {
  if (isIntegerIn(value, min, max)) return value;
  throw new OptionError(option, `must be a whole number from ${min} to ${max}, but is ${show(value)}.`);
}

export function checkBytes(option: string, value: unknown, min: number, max: number): number {
  if (isIntegerIn(value, min, max)) return value;
  const given = typeof value === "number" ? showBytes(value) : show(value);
  const range = `${showBytes(min)} to ${showBytes(max)}`;
  throw new OptionError(option, `must be a whole number of bytes from ${range}, but is ${given}.`);
}

export function checkChoice<const T>(option: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new OptionError(option, `must be ${choices.map(show).join(" or ")}, but is ${show(value)}.`);
}

/**
 * Reads each of the `known` options once, from a class's getters too, and returns them as a plain object. Refuses anything
 * but an object whose keys are all known, so that a misspelt option is never ignored.
 */
export function readOptions<Options extends object>(options: Options, known: readonly string[]): Options {
  if (typeof options !== "object" || options === null || Symbol.iterator in options || "then" in options) {
    throw new OptionError("options", `must be an object, but is ${show(options)}.`);
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new OptionError(show(unknown), `is not an option. The options are ${known.join(", ")}.`);
  }
  const given = known.map((name) => [name, options[name as keyof Options]]);
  return Object.fromEntries(given.filter(([, value]) => value !== undefined)) as Options;
}
