// Checks JSON text as it arrives, and says where its values begin and end. It makes none of them: `JSON.parse` does that, a
// piece at a time, so nothing can differ in what comes out. A tokenizer that works on UTF-8 would change lone surrogates.

/** The text is no JSON. */
export class JsonSyntaxError extends SyntaxError {
  override readonly name: string = "JsonSyntaxError";

  /** @param position In UTF-16 code units from 0, as `JSON.parse` counts. Lines and columns count from 1. */
  constructor(
    problem: string,
    readonly position: number,
    readonly line: number,
    readonly column: number,
  ) {
    super(`${problem} at position ${position} (line ${line}, column ${column}).`);
  }
}

/** Is told of the structure. Offsets are in the scanner's present text. */
export interface Listener {
  /** An element of an array, or a key of an object, begins. */
  member(start: number): void;
  key(end: number): void;
  open(isObject: boolean): void;
  close(end: number): void;
  scalar(end: number): void;
}

enum Expect {
  Value,
  ElementOrClose,
  Element,
  KeyOrClose,
  Key,
  Colon,
  CommaOrClose,
  End,
}

enum Unit {
  Tab = 0x09,
  LineFeed = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Quote = 0x22,
  Comma = 0x2c,
  Colon = 0x3a,
  OpenArray = 0x5b,
  Backslash = 0x5c,
  CloseArray = 0x5d,
  OpenObject = 0x7b,
  CloseObject = 0x7d,
}

/** The token may go on in the next chunk. */
const UNFINISHED = -1;
/** The longest start of a number, a literal or an escape, finished or not. */
const NUMBER_START = /-?(?:(?:0|[1-9]\d*)(?:\.\d+(?:[eE][+-]?\d*)?|\.|[eE][+-]?\d*)?)?/y;
const ESCAPE_START = /\\(?:["\\/bfnrt]|u[\da-fA-F]{0,4})?/y;
const LITERALS: Readonly<Record<string, string | undefined>> = { t: "true", f: "false", n: "null" };
const UNICODE_ESCAPE_UNITS = 6;

function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  pattern.test(text);
  return pattern.lastIndex;
}

export class Scanner {
  text: string = "";
  /** Where the next token starts. */
  at: number = 0;
  readonly #listener: Listener;
  readonly #isObject: boolean[] = [];
  #expect: Expect = Expect.Value;
  #isLast: boolean = false;
  /** The units that have been dropped from the text, and the start of the present line in the whole. */
  #dropped: number = 0;
  #lineStart: number = 0;
  #line: number = 1;

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  /** Forgets the start of the text. Offsets fall by as much. */
  drop(count: number): void {
    this.text = this.text.slice(count);
    this.at -= count;
    this.#dropped += count;
  }

  /** Scans all whole tokens. After the last chunk, that must be a whole value. */
  scan(chunk: string, isLast: boolean): void {
    const text = (this.text += chunk);
    this.#isLast = isLast;
    let { at } = this;
    while (at < text.length) {
      const unit = text.charCodeAt(at);
      if (unit === Unit.LineFeed) [this.#line, this.#lineStart] = [this.#line + 1, this.#dropped + at + 1];
      const isSpace = unit === Unit.Space || unit === Unit.LineFeed || unit === Unit.Return || unit === Unit.Tab;
      const end = isSpace ? at + 1 : this.#token(text, at, unit);
      if (end === UNFINISHED) break;
      at = end;
    }
    this.at = at;
    if (isLast && this.#expect !== Expect.End) this.#fail(text.length);
  }

  /** Throws at the end of what has been scanned. */
  refuse(problem: string): never {
    return this.#throw(problem, this.text.length);
  }

  /** Returns its end. */
  #token(text: string, at: number, unit: number): number {
    const expect = this.#expect;
    if (expect === Expect.Colon) return unit === Unit.Colon ? this.#then(Expect.Value, at + 1) : this.#fail(at);
    if (expect === Expect.End) return this.#fail(at);
    const isInObject = this.#isObject[this.#isObject.length - 1];
    const mayClose = expect === Expect.CommaOrClose || expect === Expect.KeyOrClose || expect === Expect.ElementOrClose;
    if (mayClose && unit === (isInObject ? Unit.CloseObject : Unit.CloseArray)) {
      this.#isObject.pop();
      this.#listener.close(at + 1);
      return this.#afterValue(at + 1);
    }
    if (expect === Expect.CommaOrClose) {
      return unit === Unit.Comma ? this.#then(isInObject ? Expect.Key : Expect.Element, at + 1) : this.#fail(at);
    }
    if (expect === Expect.Key || expect === Expect.KeyOrClose) {
      const end = unit === Unit.Quote ? this.#string(text, at) : this.#fail(at);
      if (end === UNFINISHED) return end;
      this.#listener.member(at);
      this.#listener.key(end);
      return this.#then(Expect.Colon, end);
    }
    return this.#value(text, at, unit);
  }

  #value(text: string, at: number, unit: number): number {
    const opens = unit === Unit.OpenObject || unit === Unit.OpenArray;
    const end = opens ? at + 1 : unit === Unit.Quote ? this.#string(text, at) : this.#word(text, at);
    if (end === UNFINISHED) return end;
    if (this.#expect !== Expect.Value) this.#listener.member(at);
    if (!opens) {
      this.#listener.scalar(end);
      return this.#afterValue(end);
    }
    this.#isObject.push(unit === Unit.OpenObject);
    this.#listener.open(unit === Unit.OpenObject);
    return this.#then(unit === Unit.OpenObject ? Expect.KeyOrClose : Expect.ElementOrClose, end);
  }

  #string(text: string, start: number): number {
    let at = start + 1;
    while (at < text.length) {
      const unit = text.charCodeAt(at);
      if (unit === Unit.Quote) return at + 1;
      if (unit < Unit.Space) break;
      if (unit !== Unit.Backslash) {
        at++;
        continue;
      }
      const end = endOf(ESCAPE_START, text, at);
      const isWhole = end - at === (text[at + 1] === "u" ? UNICODE_ESCAPE_UNITS : 2);
      at = end;
      if (!isWhole) break;
    }
    return this.#stop(at);
  }

  /** A number or a literal. */
  #word(text: string, start: number): number {
    const literal = LITERALS[text[start]];
    if (literal) {
      let length = 1;
      while (length < literal.length && text[start + length] === literal[length]) length++;
      return length === literal.length ? start + length : this.#stop(start + length);
    }
    const end = endOf(NUMBER_START, text, start);
    const isWhole = end > start && text[end - 1] >= "0" && text[end - 1] <= "9";
    return isWhole && (end < text.length || this.#isLast) ? end : this.#stop(end);
  }

  /** A token breaks off here, which is a fault unless more text is to come. */
  #stop(at: number): number {
    return at === this.text.length && !this.#isLast ? UNFINISHED : this.#fail(at);
  }

  #afterValue(end: number): number {
    return this.#then(this.#isObject.length === 0 ? Expect.End : Expect.CommaOrClose, end);
  }

  #then(expect: Expect, end: number): number {
    this.#expect = expect;
    return end;
  }

  #fail(at: number): never {
    const unit = this.text.charCodeAt(at);
    const isPrintable = unit > Unit.Space && unit < 0x7f;
    const shown = isPrintable ? JSON.stringify(this.text[at]) : `U+${unit.toString(16).toUpperCase().padStart(4, "0")}`;
    return this.#throw(at === this.text.length ? "The JSON ends too soon" : `The JSON has an unexpected ${shown}`, at);
  }

  #throw(problem: string, at: number): never {
    const position = this.#dropped + at;
    throw new JsonSyntaxError(problem, position, this.#line, position - this.#lineStart + 1);
  }
}
