// Values as `console.log` shows them on Node, with its default options and no colours.

import { textOfPrimitive } from "./conversions.js";
import { ErrorClass } from "./errors.js";
import {
  type Any,
  baseNameOf,
  classNameOf,
  isBuiltIn,
  isClass,
  isHole,
  isPrimitive,
  oddKeyAt,
  oddKeyCount,
  rawAt,
  unitAt,
} from "./intrinsics.js";
import { entriesOf } from "./objects.js";
import { hasPairAt } from "./strings.js";

const LINE_WIDTH = 80;
const MAX_ITEMS = 100;
const MAX_TEXT = 10000;
/** So many levels of objects may share a line. */
const COMPACT = 3;

/** The depth of the object that was opened last. */
let lastDepth = 0;

export function hexOf(unit: number, digits: number): string {
  let text = "";
  for (let shift = 4 * digits - 4; shift >= 0; shift -= 4) text += "0123456789abcdef".charAt((unit >> shift) & 15);
  return text;
}

function upperHexOf(unit: number, digits: number): string {
  return [...hexOf(unit, digits)]
    .map((digit) => (digit >= "a" ? String.fromCharCode(unitAt(digit, 0) - 32) : digit))
    .join("");
}

/** @shared */
function quoted(text: string): string {
  const quote = !text.includes("'")
    ? "'"
    : !text.includes('"')
      ? '"'
      : !text.includes("`") && !text.includes("${")
        ? "`"
        : "'";
  let result = "";
  for (let i = 0; i < text.length; i++) {
    const [unit, letter] = [unitAt(text, i), text.charAt(i)];
    const named = "\b\t\n\f\r".indexOf(letter);
    if (hasPairAt(text, i)) result += letter + text.charAt(++i);
    else if (named >= 0) result += `\\${"btnfr".charAt(named)}`;
    else if (unit < 32 || (unit >= 127 && unit < 160)) result += `\\x${upperHexOf(unit, 2)}`;
    else if ((unit & 0xf800) === 0xd800) result += `\\u${hexOf(unit, 4)}`;
    else result += letter === "\\" || letter === quote ? `\\${letter}` : letter;
  }
  return quote + result + quote;
}

function countOf(count: number, thing: string): string {
  return `${count} ${thing}${count > 1 ? "s" : ""}`;
}

/** @shared */
function showText(whole: string, indent: number): string {
  const text = whole.slice(0, MAX_TEXT);
  const more = whole.length > MAX_TEXT ? `... ${countOf(whole.length - MAX_TEXT, "more character")}` : "";
  if (text.length <= 16 || text.length <= LINE_WIDTH - indent - 4) return quoted(text) + more;
  const lines = text.split("\n").map((line, i, all) => (i + 1 < all.length ? `${line}\n` : line));
  return (
    lines
      .filter((line) => line !== "")
      .map(quoted)
      .join(` +\n${" ".repeat(indent + 2)}`) + more
  );
}

export function showPrimitive(value: Any): string {
  return value === 0 && 1 / value < 0 ? "-0" : textOfPrimitive(value);
}

/** @shared */
function showKey(key: string): string {
  const isPlain = (letter: string, i: number): boolean =>
    letter === "_" ||
    (letter >= "a" && letter <= "z") ||
    (letter >= "A" && letter <= "Z") ||
    (i > 0 && letter >= "0" && letter <= "9");
  return key === "__proto__" ? "['__proto__']" : key !== "" && [...key].every(isPlain) ? key : quoted(key);
}

/** In the columns of a terminal: two for the East Asian scripts and for emoji, and none for a combining mark. */
function widthOf(text: string): number {
  let width = 0;
  for (const letter of text) {
    const point = letter.codePointAt(0) as number;
    const isWithin = (first: number, last: number): boolean => point >= first && point <= last;
    const isWide =
      isWithin(0x1100, 0x115f) ||
      isWithin(0x2e80, 0xa4c6) ||
      isWithin(0xac00, 0xd7a3) ||
      isWithin(0xf900, 0xfaff) ||
      isWithin(0xff01, 0xff60) ||
      isWithin(0x1f300, 0x1faff) ||
      isWithin(0x20000, 0x3fffd);
    width += isWide
      ? 2
      : point < 32 || isWithin(0x300, 0x36f) || isWithin(0x200b, 0x200f) || isWithin(0xfe00, 0xfe0f)
        ? 0
        : 1;
  }
  return width;
}

/**
 * Many short items are set in columns, about as wide as they are high.
 * @shared
 */
function inColumns(all: readonly string[], hasMore: boolean, areNumbers: boolean, indent: number): readonly string[] {
  const items = hasMore ? all.slice(0, -1) : all;
  const widths = items.map((item) => widthOf(item) + 2);
  const [total, widest] = [widths.reduce((sum, width) => sum + width, 0), Math.max(...widths)];
  if (widest * 3 + indent >= LINE_WIDTH || (total / widest <= 5 && widest > 8)) return all;
  const typical = Math.max(widest - 3 - Math.sqrt(widest - total / all.length), 1);
  const columns = Math.min(
    Math.round(Math.sqrt(2.5 * typical * items.length) / typical),
    Math.floor((LINE_WIDTH - indent) / widest),
    4 * COMPACT,
    15,
  );
  if (columns <= 1) return all;
  const rows: string[] = [];
  for (let start = 0; start < items.length; start += columns) {
    const cells = items.slice(start, start + columns).map((item, column, row) => {
      const gap = " ".repeat(Math.max(...widths.filter((_, i) => i % columns === column)) - widths[start + column]);
      const isLast = column === row.length - 1;
      return areNumbers ? gap + item + (isLast ? "" : ", ") : isLast ? item : `${item}, ${gap}`;
    });
    rows.push(cells.join(""));
  }
  return [...rows, ...all.slice(items.length)];
}

/** @shared */
function enclosed(
  open: string,
  parts: readonly string[],
  close: string,
  mayShareLine: boolean,
  indent: number,
): string {
  const width = parts.reduce((sum, part) => sum + part.length + 2, indent + open.length + 10);
  if (mayShareLine && width <= LINE_WIDTH && !parts.some((part) => part.includes("\n")))
    return `${open} ${parts.join(", ")} ${close}`;
  const newLine = `\n${" ".repeat(indent)}`;
  return `${open}${newLine}  ${parts.join(`,${newLine}  `)}${newLine}${close}`;
}

function showArray(array: readonly Any[], depth: number, most: number, indent: number): string {
  if (array.length === 0 && oddKeyCount(array) === 0) return "[]";
  if (depth > most) return "[Array]";
  lastDepth = depth;
  const parts: string[] = [];
  let at = 0;
  while (at < array.length && parts.length < MAX_ITEMS) {
    const start = at;
    while (at < array.length && isHole(rawAt(array, at))) at++;
    parts.push(at > start ? `<${countOf(at - start, "empty item")}>` : show(array[at++], depth + 1, most, indent + 2));
  }
  if (at < array.length) parts.push(`... ${countOf(array.length - at, "more item")}`);
  for (let i = 0; i < oddKeyCount(array); i++)
    parts.push(
      `${showKey(`${oddKeyAt(array, i)}`)}: ${show(array[oddKeyAt(array, i) as number], depth + 1, most, indent + 2)}`,
    );
  const rows =
    parts.length > 6
      ? inColumns(
          parts,
          parts.length > MAX_ITEMS,
          parts.every((_, i) => typeof array[i] === "number"),
          indent,
        )
      : parts;
  return enclosed("[", rows, "]", rows.length === parts.length && lastDepth - depth < COMPACT, indent);
}

function showFunction(value: Any): string {
  const name = `${value.name}`;
  if (!isClass(value) || isBuiltIn(value)) return name === "" ? "[Function (anonymous)]" : `[Function: ${name}]`;
  const base = baseNameOf(value);
  return `[class ${name === "" ? "(anonymous)" : name}${base === undefined ? "" : ` extends ${base}`}]`;
}

/** @shared */
function show(value: Any, depth: number, most: number, indent: number): string {
  if (typeof value === "string") return showText(value, indent);
  if (isPrimitive(value)) return showPrimitive(value);
  if (Array.isArray(value)) return showArray(value, depth, most, indent);
  const [name, entries] = [typeof value === "function" ? "Function" : classNameOf(value), entriesOf(value)];
  // An error or a function has a text of its own, and needs braces only if it has properties.
  const own =
    typeof value === "function"
      ? showFunction(value)
      : value instanceof ErrorClass
        ? `${value.stack}`.replaceAll("\n", `\n${" ".repeat(indent)}`)
        : undefined;
  const start = own !== undefined ? `${own} ` : name === undefined ? "" : `${name} `;
  if (entries.length === 0) return own ?? `${start}{}`;
  if (depth > most) return `[${name ?? "Object"}]`;
  lastDepth = depth;
  const parts = entries.map(([key, item]) => `${showKey(key)}: ${show(item, depth + 1, most, indent + 2)}`);
  return enclosed(`${start}{`, parts, "}", lastDepth - depth < COMPACT && !start.includes("\n"), indent);
}

/** @param most The depth beyond which objects are only named. */
export function inspect(value: Any, most: number = 2): string {
  return isPrimitive(value) && typeof value !== "string" ? showPrimitive(value) : show(value, 0, most, 0);
}
