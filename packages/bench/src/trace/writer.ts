import { InputError } from "../input.js";
import { Grammar, HEADER, type TraceEvent } from "./events.js";
import { checkLineLength } from "./lines.js";

const PIECE_UNITS = 256 * 1024;

/** The text of a trace, in pieces of whole lines. The first is the header alone. A malformed event is refused. */
export function* writeTrace(events: Iterable<TraceEvent>): Generator<string> {
  yield `${JSON.stringify(HEADER)}\n`;
  const grammar = new Grammar();
  let piece = "";
  let count = 0;
  for (const event of events) {
    count++;
    try {
      const line = JSON.stringify(grammar.check(event));
      checkLineLength(line);
      piece += `${line}\n`;
    } catch (error) {
      throw error instanceof InputError ? new InputError(`Event ${count}: ${error.message}`) : error;
    }
    if (piece.length < PIECE_UNITS) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}
