import { getHeapStatistics } from "node:v8";
import { MiB } from "@catalpa/pages/checks";
import { formatCount } from "../format.js";
import { InputError } from "../input.js";

const MAX_CHARACTERS = 256 * MiB;
const MAX_DEPTH = 500_000;
const MAX_VALUES = 50_000_000;
/** V8 slows to a crawl on an object with more. */
const MAX_KEYS = 8_000_000;

/** About what a workload needs of V8's heap for each part of a document, which it holds as text, parsed, and as a copy. */
enum Cost {
  Character = 2,
  StringCharacter = 2,
  Value = 40,
  Key = 48,
  Container = 112,
  Level = 1600,
}
const USABLE_SHARE = 0.85;

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [...'"\\,:[]{}'].map(
  (character) => character.charCodeAt(0),
);

function refuse(problem: string): never {
  throw new InputError(problem);
}

/** Measures JSON as it arrives, and refuses it before `JSON.parse` can run V8 out of memory. It does not check the grammar. */
export class JsonLimits {
  readonly #heapBytes: number = getHeapStatistics().heap_size_limit;
  /** For each open array or object, its keys so far. */
  readonly #keys: number[] = [];
  #characters: number = 0;
  #values: number = 0;
  #deepest: number = 0;
  #bytes: number = 0;
  #isInString: boolean = false;
  #isEscaped: boolean = false;

  add(text: string): void {
    const bytesPerCharacter = /[^\0-\xff]/.test(text) ? 2 : 1;
    this.#characters += text.length;
    this.#bytes += (text.length * Cost.Character + this.#scan(text) * Cost.StringCharacter) * bytesPerCharacter;
    if (this.#characters > MAX_CHARACTERS)
      refuse(`It is longer than the limit of ${formatCount(MAX_CHARACTERS)} characters.`);
    if (this.#deepest > MAX_DEPTH) refuse(`It is nested deeper than the limit of ${formatCount(MAX_DEPTH)} levels.`);
    if (this.#values > MAX_VALUES) refuse(`It has more than the limit of ${formatCount(MAX_VALUES)} values.`);
    if (this.#bytes + this.#values * Cost.Value + this.#deepest * Cost.Level <= USABLE_SHARE * this.#heapBytes) return;
    refuse(
      `It is too large${this.#deepest * Cost.Level > this.#bytes ? ", or nested too deeply," : ""} for V8's heap, whose limit is ${Math.round(this.#heapBytes / MiB)} MiB. ` +
        "Raise that with NODE_OPTIONS=--max-old-space-size=<MiB>.",
    );
  }

  /** Returns how many of the characters are in strings. */
  #scan(text: string): number {
    const keys = this.#keys;
    let inStrings = 0;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (this.#isInString) {
        inStrings++;
        this.#isInString = this.#isEscaped || unit !== QUOTE;
        this.#isEscaped = !this.#isEscaped && unit === BACKSLASH;
      } else if (unit === QUOTE) {
        this.#isInString = true;
      } else if (unit === COMMA) {
        this.#values++;
      } else if (unit === OPEN_ARRAY || unit === OPEN_OBJECT) {
        this.#values++;
        this.#bytes += Cost.Container;
        this.#deepest = Math.max(this.#deepest, keys.push(0));
      } else if (unit === CLOSE_ARRAY || unit === CLOSE_OBJECT) {
        keys.pop();
      } else if (unit === COLON && keys.length > 0) {
        this.#bytes += Cost.Key;
        if (++keys[keys.length - 1] > MAX_KEYS)
          refuse(`An object has more than the limit of ${formatCount(MAX_KEYS)} keys.`);
      }
    }
    return inStrings;
  }
}
