// A keystroke history, in the format of Joseph Gentle's editing-traces.

import { InputError } from "@catalpa/bench";
import { isIntegerIn, show } from "@catalpa/pages/checks";
import { seededRandom } from "./random.js";

export type Patch = readonly [position: number, deleted: number, inserted: string];

/** Its patches count UTF-16 code units, as a `Text` does, and all lie within the document. */
export interface EditHistory {
  readonly startContent: string;
  readonly endContent: string | undefined;
  readonly transactions: readonly (readonly Patch[])[];
}

/** Follows where a document's surrogate pairs are, to turn positions in code points into positions in code units. */
class CodePoints {
  length: number = 0;
  /** The positions of the pairs, in code points and in order. */
  #pairs: number[] = [];

  /** Notes a patch that is counted in code points, and returns it in code units. */
  apply([position, deleted, inserted]: Patch): Patch {
    const [first, end] = [this.#pairsBefore(position), this.#pairsBefore(position + deleted)];
    const added: number[] = [];
    let count = 0;
    for (const character of inserted) {
      if (character.length === 2) added.push(position + count);
      count++;
    }
    for (let i = end; i < this.#pairs.length; i++) this.#pairs[i] += count - deleted;
    if (end > first || added.length > 0)
      this.#pairs = this.#pairs.slice(0, first).concat(added, this.#pairs.slice(end));
    this.length += count - deleted;
    return [position + first, deleted + end - first, inserted];
  }

  #pairsBefore(position: number): number {
    let low = 0;
    for (let high = this.#pairs.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.#pairs[middle] < position) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

function refuse(path: string, expected: string, value: unknown): never {
  throw new InputError(`${path} must be ${expected}, but is ${show(value)}.`);
}

function checkPatch(patch: unknown, path: string, length: number): Patch {
  if (!Array.isArray(patch)) refuse(path, "an array of a position, a number deleted and a text", patch);
  const [position, deleted, inserted] = patch as unknown[];
  if (!isIntegerIn(position, 0, length)) refuse(`The position of ${path}`, `from 0 to ${length}`, position);
  if (!isIntegerIn(deleted, 0, length - position))
    refuse(`The number deleted by ${path}`, `from 0 to ${length - position}`, deleted);
  if (typeof inserted !== "string") refuse(`The text of ${path}`, "a string", inserted);
  return [position, deleted, inserted];
}

/** Checks parsed JSON. Throws an `InputError` that names what is wrong. */
export function readHistory(input: unknown): EditHistory {
  if (typeof input !== "object" || input === null || Array.isArray(input)) {
    refuse("An edit history", "an object with startContent and txns", input);
  }
  const { startContent, endContent, txns } = input as Record<string, unknown>;
  if (typeof startContent !== "string") refuse("startContent", "a string", startContent);
  if (endContent !== undefined && typeof endContent !== "string") refuse("endContent", "a string", endContent);
  if (!Array.isArray(txns)) refuse("txns", "an array", txns);

  const document = new CodePoints();
  document.apply([0, 0, startContent]);
  const transactions = txns.map((transaction: { patches?: unknown } | null, t: number) => {
    const patches = transaction?.patches;
    if (!Array.isArray(patches)) refuse(`txns[${t}].patches`, "an array", patches);
    return patches.map((patch, p) => document.apply(checkPatch(patch, `txns[${t}].patches[${p}]`, document.length)));
  });
  return { startContent, endContent, transactions };
}

/** Someone who mostly types on, and now and then backspaces, jumps, or cuts a stretch. */
export function makeHistory(keystrokes: number): EditHistory {
  const KEYS = "eeettaaooinshrdlu     cmfwyp,.\né—";
  const random = seededRandom(2);
  let [cursor, length] = [0, 0];
  const transactions = Array.from({ length: keystrokes }, (): Patch[] => {
    const choice = random(1000);
    if (choice < 20) cursor = random(length + 1);
    const deleted = Math.min(cursor, choice < 2 ? random(200) : Number(choice > 880));
    const inserted = deleted > 0 ? "" : KEYS[random(KEYS.length)];
    const position = cursor - deleted;
    cursor = position + inserted.length;
    length += inserted.length - deleted;
    return [[position, deleted, inserted]];
  });
  return { startContent: "", endContent: undefined, transactions };
}
