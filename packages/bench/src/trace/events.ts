import { MAX_FIELD_WORDS, MAX_TYPES } from "@catalpa/alloc";
import { MiB, isIntegerIn, show } from "@catalpa/pages/checks";
import { countOf } from "@catalpa/pages/internal";
import { InputError } from "../input.js";

/** One line of a trace after its header. `docs/traces.md` gives the meaning of each. */
export type TraceEvent =
  | readonly [kind: "type", name: string, refs: number, words: number]
  | readonly [kind: "new", slot: number, name: string, ...fields: (number | null)[]]
  | readonly [kind: "get", slot: number, from: number, field: number]
  | readonly [kind: "drop", slot: number]
  | readonly [kind: "check", slot: number, hash?: string]
  | readonly [kind: "task", name: string]
  | readonly [kind: "collect"];

/** Where a `new` event's references and words start. */
export const FIRST_FIELD: number = 3;
export const MAX_SLOT: number = 2 ** 24 - 1;
export const MAX_LINE_BYTES: number = MiB;
export const HEADER = Object.freeze({ format: "catalpa-trace", version: 1 });
/** What stands in the place of the header until a file is complete. */
export const UNFINISHED: string = "unfinished";
/** Names are the one thing that a reader must keep. */
const MAX_NAME_UNITS = 16 * MiB;

/** A trace is malformed, or cannot be read. */
export class TraceError extends InputError {
  override readonly name: string = "TraceError";

  /** @param line From 1, or 0 if the file gave no line at all. */
  constructor(
    readonly file: string,
    readonly line: number,
    problem: string,
  ) {
    super(`${file}${line > 0 ? `, line ${line}` : ""}: ${problem}`);
  }
}

function refuse(what: string, expected: string, value: unknown): never {
  throw new InputError(`${what} must be ${expected}, but is ${show(value)}.`);
}

function checkSlot(slot: unknown): void {
  if (!isIntegerIn(slot, 0, MAX_SLOT)) refuse("A slot", `a whole number from 0 to ${MAX_SLOT}`, slot);
}

function checkLength(event: readonly unknown[], length: number, form: string): void {
  if (event.length === length) return;
  throw new InputError(
    `A ${show(event[0])} event has ${form} after its name, but this has ${countOf(event.length - 1, "item")}.`,
  );
}

export function checkHeader(header: unknown): void {
  const { format, version } = (header ?? {}) as Record<string, unknown>;
  if (format !== HEADER.format) throw new InputError(`A trace must start with ${JSON.stringify(HEADER)}.`);
  if (isIntegerIn(version, HEADER.version + 1, Infinity)) {
    throw new InputError(`It is of version ${version}, which is later than ${HEADER.version}. Upgrade Catalpa.`);
  }
  if (version !== HEADER.version) refuse("The version", String(HEADER.version), version);
}

/** The rules that one trace's events must follow, as far as they can be checked without a heap. */
export class Grammar {
  readonly #types: Map<string, { readonly refs: number; readonly words: number }> = new Map();
  #nameUnits: number = 0;

  /** Throws an `InputError` that names what is wrong with the next event, if anything is. */
  check(event: unknown): TraceEvent {
    if (!Array.isArray(event)) refuse("An event", "an array", event);
    switch (event[0]) {
      case "new":
        this.#checkNew(event);
        break;
      case "drop":
        checkLength(event, 2, "a slot");
        checkSlot(event[1]);
        break;
      case "get":
        checkLength(event, 4, "two slots and a field");
        checkSlot(event[1]);
        checkSlot(event[2]);
        if (!isIntegerIn(event[3], 0, Infinity)) refuse("The field", "a whole number from 0", event[3]);
        break;
      case "check":
        if (event.length !== 2) checkLength(event, 3, "a slot and perhaps a hash");
        checkSlot(event[1]);
        if (event.length === 3 && !(typeof event[2] === "string" && /^[0-9a-f]{8}$/i.test(event[2]))) {
          refuse("The hash", "a string of 8 hex digits", event[2]);
        }
        break;
      case "task":
        checkLength(event, 2, "one string");
        if (typeof event[1] !== "string") refuse("A task's name", "a string", event[1]);
        break;
      case "collect":
        checkLength(event, 1, "nothing");
        break;
      case "type":
        this.#checkType(event);
        break;
      default:
        refuse("An event's first item", "type, new, get, drop, check, task or collect", event[0]);
    }
    return event as unknown as TraceEvent;
  }

  #checkNew(event: readonly unknown[]): void {
    checkSlot(event[1]);
    const type = this.#types.get(event[2] as string) ?? refuse("The type", "one that has been declared", event[2]);
    const firstWord = FIRST_FIELD + type.refs;
    if (event.length !== firstWord + type.words) {
      const fields = `${countOf(type.refs, "reference")} and ${countOf(type.words, "word")}`;
      throw new InputError(
        `A ${show(event[2])} has ${fields}, but this has ${countOf(event.length - FIRST_FIELD, "field")}.`,
      );
    }
    for (let i = FIRST_FIELD; i < firstWord; i++) if (event[i] !== null) checkSlot(event[i]);
    for (let i = firstWord; i < event.length; i++) {
      if (!isIntegerIn(event[i], -(2 ** 31), 2 ** 32 - 1))
        refuse("A word", "a whole number from -2^31 to 2^32-1", event[i]);
    }
  }

  #checkType(event: readonly unknown[]): void {
    checkLength(event, 4, "a name and two numbers");
    const [, name, refs, words] = event;
    if (typeof name !== "string") refuse("A type's name", "a string", name);
    if (this.#types.has(name)) throw new InputError(`The type ${show(name)} has been declared before.`);
    if (!isIntegerIn(refs, 0, MAX_FIELD_WORDS))
      refuse("The number of references", `from 0 to ${MAX_FIELD_WORDS}`, refs);
    if (!isIntegerIn(words, 0, MAX_FIELD_WORDS - refs)) {
      refuse(
        "The number of words",
        `from 0 to ${MAX_FIELD_WORDS - refs}, for at most ${MAX_FIELD_WORDS} fields`,
        words,
      );
    }
    if (this.#types.size === MAX_TYPES) throw new InputError(`A trace can have at most ${MAX_TYPES} types.`);
    this.#nameUnits += name.length;
    if (this.#nameUnits > MAX_NAME_UNITS) {
      throw new InputError(`The names of the types can have at most ${MAX_NAME_UNITS} characters in all.`);
    }
    this.#types.set(name, { refs, words });
  }
}
