import {
  type Cell,
  type Json,
  type JsonInput,
  type JsonObject,
  type JsonType,
  type List,
  type Values,
  json,
} from "@catalpa/values";
import { type Listener, Scanner } from "./scanner.js";

/** About so much text is on V8's heap at a time, unless one string or number is longer. */
export const PIECE_UNITS: number = 2 ** 16;
const NOWHERE = -1;

/**
 * An array or an object that is open. Offsets are in the scanner's text.
 *
 * ```
 *  [ members in the cell , whole members that wait , the member that is being read
 *                          ↑ start             end ↑ ↑ memberStart
 * ```
 */
interface Level {
  readonly isObject: boolean;
  start: number;
  end: number;
  memberStart: number;
  keyEnd: number;
  /** Once a piece has ended inside it: its members so far, and the key of one that is open too. */
  cell: Cell<JsonType> | undefined;
  key: string | undefined;
}

function addMembers(cell: Cell<JsonType>, members: Record<string, Json>): void {
  const others: string[] = [];
  cell.update((object) => (object as JsonObject).withNewEntries(members, others));
  for (const key of others) cell.update((object) => (object as JsonObject).set(key, members[key]));
}

/**
 * Puts JSON text on a heap, a piece at a time. At the end of a piece each open array or object gets a cell, and takes its whole
 * members into that. One that opens and closes within a piece is just a part of its parent's text.
 */
export class Loader implements Listener {
  readonly #values: Values;
  readonly #scanner: Scanner = new Scanner(this);
  /** The first stands for the document, as an array of one. */
  readonly #levels: Level[] = [];
  /** The levels from this one on have changed since the last piece. */
  #changed: number = 0;
  #waiting: string = "";

  constructor(values: Values) {
    this.#values = values;
    this.open(false);
    this.member(0);
  }

  add(text: string): void {
    for (let at = 0; at < text.length; at += PIECE_UNITS) {
      this.#waiting += text.slice(at, at + PIECE_UNITS);
      // An unfinished token is scanned again, so the text must double each time.
      if (this.#waiting.length < Math.max(PIECE_UNITS, this.#scanner.text.length)) continue;
      this.#scan(false);
      this.#endPiece();
    }
  }

  /** Throws a syntax error at the end of the text, unless there is an earlier one. */
  refuse(problem: string): never {
    this.#scan(false);
    return this.#scanner.refuse(problem);
  }

  finish(): Cell<JsonType> {
    this.#scan(true);
    const [document] = this.#levels;
    const cell = this.#takeMembers(document);
    cell.update((elements) => (elements as List<JsonType>).get(0) as JsonInput);
    document.cell = undefined;
    return cell;
  }

  /** Lets go of all that `finish` has not returned. */
  release(): void {
    for (const { cell } of this.#levels.splice(0)) cell?.release();
  }

  member(start: number): void {
    const level = this.#innermost;
    level.memberStart = start;
    if (level.start === NOWHERE) level.start = start;
  }

  key(end: number): void {
    this.#innermost.keyEnd = end;
  }

  open(isObject: boolean): void {
    this.#levels.push({
      isObject,
      start: NOWHERE,
      end: NOWHERE,
      memberStart: NOWHERE,
      keyEnd: NOWHERE,
      cell: undefined,
      key: undefined,
    });
  }

  scalar(end: number): void {
    const level = this.#innermost;
    level.end = end;
    level.memberStart = NOWHERE;
  }

  close(end: number): void {
    const level = this.#innermost;
    if (level.cell) this.#passOn(this.#takeMembers(level), this.#levels[this.#levels.length - 2]);
    this.#levels.pop();
    if (level.cell) level.cell.release();
    else this.scalar(end);
    this.#changed = Math.min(this.#changed, this.#levels.length - 1);
  }

  get #innermost(): Level {
    return this.#levels[this.#levels.length - 1];
  }

  #scan(isLast: boolean): void {
    const chunk = this.#waiting;
    this.#waiting = "";
    this.#scanner.scan(chunk, isLast);
  }

  #endPiece(): void {
    const scanner = this.#scanner;
    const last = this.#innermost;
    for (const level of this.#levels.slice(this.#changed)) {
      this.#takeMembers(level);
      if (level === last) continue;
      if (level.isObject) level.key = JSON.parse(scanner.text.slice(level.memberStart, level.keyEnd));
      level.memberStart = NOWHERE;
    }
    this.#changed = this.#levels.length - 1;
    // Only a key that waits for its value needs to be kept.
    const isKept = last.memberStart !== NOWHERE;
    const dropped = isKept && last.isObject ? last.memberStart : scanner.at;
    if (isKept) [last.start, last.memberStart, last.keyEnd] = [0, 0, last.keyEnd - dropped];
    scanner.drop(dropped);
  }

  #takeMembers(level: Level): Cell<JsonType> {
    const text = level.end === NOWHERE ? "" : this.#scanner.text.slice(level.start, level.end);
    const members = JSON.parse(level.isObject ? `{${text}}` : `[${text}]`) as Json[] | Record<string, Json>;
    level.start = level.end = NOWHERE;
    if (!level.cell) return (level.cell = this.#values.cell(json, members));
    if (Array.isArray(members)) level.cell.update((list) => (list as List<JsonType>).concat(members));
    else addMembers(level.cell, members);
    return level.cell;
  }

  #passOn(child: Cell<JsonType>, { cell, key }: Level): void {
    cell?.update((parent) =>
      key === undefined ? (parent as List<JsonType>).push(child.get()) : (parent as JsonObject).set(key, child.get()),
    );
  }
}
