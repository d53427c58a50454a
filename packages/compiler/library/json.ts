import { clamp } from "./conversions.js";
import { Dictionary } from "./dictionary.js";
import { SyntaxErrorClass } from "./errors.js";
import { hexOf } from "./inspect.js";
import {
  type Any,
  asIndex,
  callOn,
  hole,
  isDictionary,
  isPrimitive,
  sliceText,
  unitAt,
  withRoom,
} from "./intrinsics.js";
import { entriesOf, propertyOf } from "./objects.js";
import { hasPairAt } from "./strings.js";

const ESCAPED = '"\\\b\f\n\r\t/';
const ESCAPES = '"\\bfnrt/';

/** @shared */
function toLiteral(text: string): string {
  let [result, copied] = ['"', 0];
  for (let i = 0; i < text.length; i++) {
    const unit = unitAt(text, i);
    if (hasPairAt(text, i)) i++;
    else if (unit < 32 || unit === 34 || unit === 92 || (unit & 0xf800) === 0xd800) {
      const named = ESCAPED.indexOf(text.charAt(i));
      result += `${sliceText(text, copied, i)}\\${named < 0 ? `u${hexOf(unit, 4)}` : ESCAPES.charAt(named)}`;
      copied = i + 1;
    }
  }
  return `${result}${sliceText(text, copied, text.length)}"`;
}

/** @param newLine With the current indentation. It is empty if the text is to have no spaces. */
function serialized(
  holder: Any,
  key: string,
  given: Any,
  replacer: Any,
  gap: string,
  newLine: string,
): string | undefined {
  const own = !isPrimitive(given) && typeof given.toJSON === "function" ? given.toJSON(key) : given;
  const value = typeof replacer === "function" ? callOn(replacer, holder, key, own) : own;
  if (value === undefined || typeof value === "function") return undefined;
  if (typeof value === "string") return toLiteral(value);
  if (isPrimitive(value)) return typeof value === "number" && !isFinite(value) ? "null" : `${value}`;
  const inner = newLine + gap;
  let text = "";
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++)
      text += (i > 0 ? "," : "") + inner + (serialized(value, `${i}`, value[i], replacer, gap, inner) ?? "null");
    return text === "" ? "[]" : `[${text}${newLine}]`;
  }
  const entries = Array.isArray(replacer)
    ? replacer.map((name: string): [string, Any] => [name, propertyOf(value, name)])
    : entriesOf(value);
  for (const [name, item] of entries) {
    const part = serialized(value, name, item, replacer, gap, inner);
    if (part !== undefined)
      text += `${text === "" ? "" : ","}${inner}${toLiteral(name)}:${gap === "" ? "" : " "}${part}`;
  }
  return text === "" ? "{}" : `{${text}${newLine}}`;
}

/** @shared */
function parsed(text: string): Any {
  let at = 0;
  const fail = (): never => {
    throw new SyntaxErrorClass(
      at < text.length ? `Unexpected token in JSON at position ${at}` : "Unexpected end of JSON input",
    );
  };
  const next = (): number => (at < text.length ? unitAt(text, asIndex(at)) : -1);
  const accept = (word: string): boolean => {
    if (!text.startsWith(word, at)) return false;
    at += word.length;
    return true;
  };
  const acceptAfterSpace = (word: string): boolean => {
    while (next() === 32 || next() === 10 || next() === 13 || next() === 9) at++;
    return accept(word);
  };
  const digits = (): void => {
    if (next() < 48 || next() > 57) fail();
    while (next() >= 48 && next() <= 57) at++;
  };

  function readNumber(): number {
    const start = at;
    accept("-");
    if (!accept("0")) digits();
    if (accept(".")) digits();
    if (accept("e+") || accept("e-") || accept("E+") || accept("E-") || accept("e") || accept("E")) digits();
    return +text.slice(start, at);
  }

  function readEscape(): string {
    const named = at < text.length ? ESCAPES.indexOf(text.charAt(at)) : -1;
    if (named >= 0) return (at++, ESCAPED.charAt(named));
    const hex = accept("u") ? text.slice(at, at + 4) : "";
    if (hex.length < 4 || ![...hex].every((digit) => "0123456789abcdefABCDEF".includes(digit))) fail();
    at += 4;
    return String.fromCharCode(parseInt(hex, 16));
  }

  function readText(): string {
    for (let result = ""; ; result += readEscape()) {
      const start = at;
      while (next() >= 32 && next() !== 34 && next() !== 92) at++;
      result += text.slice(start, at);
      if (accept('"')) return result;
      if (!accept("\\")) fail();
    }
  }

  function readValue(): Any {
    if (acceptAfterSpace('"')) return readText();
    if (accept("[")) {
      const array = withRoom(0);
      while (!acceptAfterSpace("]")) array.push(array.length === 0 || accept(",") ? readValue() : fail());
      return array;
    }
    if (!accept("{")) return accept("null") ? null : accept("true") ? true : accept("false") ? false : readNumber();
    let object = new Dictionary();
    for (let isFirst = true; !acceptAfterSpace("}"); isFirst = false) {
      const key = (isFirst || accept(",")) && acceptAfterSpace('"') ? readText() : fail();
      object = Dictionary.put(object, key, acceptAfterSpace(":") ? readValue() : fail());
    }
    return object;
  }

  const value = readValue();
  return acceptAfterSpace("") && at === text.length ? value : fail();
}

function revived(holder: Any, key: string, value: Any, reviver: Any): Any {
  if (Array.isArray(value))
    return callOn(
      reviver,
      holder,
      key,
      value.map((item, i) => revivedOrHole(value, `${i}`, item, reviver)),
    );
  if (!isDictionary(value)) return callOn(reviver, holder, key, value);
  let object = new Dictionary();
  for (const [name, item] of entriesOf(value)) {
    const result = revived(value, name, item, reviver);
    if (result !== undefined) object = Dictionary.put(object, name, result);
  }
  return callOn(reviver, holder, key, object);
}

function revivedOrHole(holder: Any, key: string, value: Any, reviver: Any): Any {
  const result = revived(holder, key, value, reviver);
  return result === undefined ? hole() : result;
}

export class JSONClass {
  static stringify(value: Any, replacer?: Any, space?: Any): string | undefined {
    const gap =
      typeof space === "number" ? " ".repeat(clamp(space, 10)) : typeof space === "string" ? space.slice(0, 10) : "";
    const names = Array.isArray(replacer)
      ? replacer.flatMap((name) => (typeof name === "string" || typeof name === "number" ? [`${name}`] : []))
      : undefined;
    const holder = typeof replacer === "function" ? { "": value } : undefined;
    return serialized(
      holder,
      "",
      value,
      names?.filter((name, i) => names.indexOf(name) === i) ?? replacer,
      gap,
      gap === "" ? "" : "\n",
    );
  }

  static parse(text: Any, reviver?: Any): Any {
    const value = parsed(`${text}`);
    return typeof reviver === "function" ? revived({ "": value }, "", value, reviver) : value;
  }
}
