// Upper and lower case, by Unicode's rules for no locale. The build takes the tables from the engine that runs it.

import {
  CASED,
  CASE_IGNORABLE,
  LOWER_FROM,
  LOWER_TO,
  LOWER_LONGER,
  UPPER_FROM,
  UPPER_TO,
  UPPER_LONGER,
} from "../src/unicode.generated.js";
import { findText, sliceText, textOfUnit, unitAt } from "./intrinsics.js";
import { codePointsOf } from "./strings.js";

/**
 * @param to Has each letter's other case where `from` has the letter.
 * @param longer Has `|ß:SS|` for each letter whose other case is longer.
 */
function converted(letter: string, from: string, to: string, longer: string): string {
  const at = findText(from, letter, 0);
  if (at >= 0 && ((unitAt(letter, 0) & 0xf800) === 0xd800) === (letter.length === 2))
    return sliceText(to, at, at + letter.length);
  const start = findText(longer, `|${letter}:`, 0);
  return start < 0 ? letter : sliceText(longer, start + letter.length + 2, findText(longer, "|", start + 1));
}

/** @param ranges The first and the last code point of each. */
function isIn(ranges: string, letter: string): boolean {
  const [ends, point] = [codePointsOf(ranges), letter.codePointAt(0) as number];
  for (let i = 0; i < ends.length; i += 2)
    if (point <= (ends[i + 1].codePointAt(0) as number)) return point >= (ends[i].codePointAt(0) as number);
  return false;
}

function hasCasedLetter(letters: readonly string[], from: number, step: number): boolean {
  let at = from;
  while (at >= 0 && at < letters.length && isIn(CASE_IGNORABLE, letters[at])) at += step;
  return at >= 0 && at < letters.length && isIn(CASED, letters[at]);
}

/** @shared */
export function toUpperCase(text: string): string {
  let result = "";
  for (const letter of codePointsOf(text)) {
    const unit = unitAt(letter, 0);
    result +=
      unit >= 128
        ? converted(letter, UPPER_FROM, UPPER_TO, UPPER_LONGER)
        : unit >= 97 && unit <= 122
          ? textOfUnit(unit - 32)
          : letter;
  }
  return result;
}

/** @shared */
export function toLowerCase(text: string): string {
  const letters = codePointsOf(text);
  let result = "";
  for (const [i, letter] of letters.entries()) {
    const unit = unitAt(letter, 0);
    // Sigma has a form of its own at the end of a word.
    if (letter === "Σ" && hasCasedLetter(letters, i - 1, -1) && !hasCasedLetter(letters, i + 1, 1)) result += "ς";
    else
      result +=
        unit >= 128
          ? converted(letter, LOWER_FROM, LOWER_TO, LOWER_LONGER)
          : unit >= 65 && unit <= 90
            ? textOfUnit(unit + 32)
            : letter;
  }
  return result;
}
