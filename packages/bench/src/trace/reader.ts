import { checkArgument, countOf } from "@catalpa/pages/internal";
import { InputError } from "../input.js";
import { Grammar, type TraceEvent, TraceError, UNFINISHED, checkHeader } from "./events.js";
import { LineSplitter, checkLineLength } from "./lines.js";

/** The bytes of a trace. `openTrace` of `@catalpa/bench/node` gives one for a file, gzipped or not. */
export interface TraceSource {
  /** What errors call it. */
  readonly name: string;
  /** Its text, in UTF-8 or UTF-16, in chunks of any size. */
  readonly bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

/** Some consecutive events, and the line of each. */
export interface TraceBatch {
  readonly events: readonly TraceEvent[];
  readonly lines: readonly number[];
}

class Parser {
  /** The lines that have been taken without fault. */
  line: number = 0;
  hasHeader: boolean = false;
  readonly #grammar: Grammar = new Grammar();

  /** What comes before a malformed line is given first, so that faults are met in the order of the file. */
  *parse(groups: Iterable<string[]>): Generator<TraceBatch> {
    for (const texts of groups) {
      const batch = { events: [], lines: [] };
      try {
        this.#parseInto(batch, texts);
      } catch (error) {
        yield batch;
        throw error;
      }
      yield batch;
    }
  }

  #parseInto({ events, lines }: { events: TraceEvent[]; lines: number[] }, texts: readonly string[]): void {
    for (const text of texts) {
      checkLineLength(text);
      if (!this.hasHeader) {
        this.#parseHeader(text);
      } else if (text[0] === "[" || text.trim() !== "") {
        events.push(this.#grammar.check(parseJson(text)));
        lines.push(this.line + 1);
      }
      this.line++;
    }
  }

  #parseHeader(text: string): void {
    if (text.trim() === "") return;
    if (text.trim() === UNFINISHED) throw new InputError("Its recording was interrupted. Record it again.");
    checkHeader(text.trimStart().startsWith("{") ? parseJson(text) : undefined);
    this.hasHeader = true;
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`It is not valid JSON: ${(error as Error).message.replace(/[\s\p{Cc}\p{Cf}]+/gu, " ")}.`);
  }
}

/** Reads a trace as it arrives, and checks each event. Throws a `TraceError` with the file, the line and the cause. */
export async function* readTrace(input: TraceSource): AsyncGenerator<TraceBatch> {
  checkArgument("readTrace", "a trace's name and bytes", input, "bytes");
  const { name, bytes } = input;
  const splitter = new LineSplitter();
  const parser = new Parser();
  let hasBytes = false;
  try {
    for await (const chunk of bytes) {
      hasBytes = true;
      yield* parser.parse(splitter.push(chunk));
    }
    yield* parser.parse(splitter.end());
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new TraceError(name, hasBytes || error.cause ? parser.line + 1 : 0, error.message);
  }
  if (!parser.hasHeader) throw new TraceError(name, 1, "It is empty, and a trace has at least its header.");
}

/** Runs `apply` on each event of a batch, and gives an `InputError` of its own the file and the line. */
export function applyBatch(
  name: string,
  { events, lines }: TraceBatch,
  apply: (event: TraceEvent, line: number) => void,
): void {
  let i = 0;
  try {
    for (; i < events.length; i++) apply(events[i], lines[i]);
  } catch (error) {
    throw error instanceof InputError ? new TraceError(name, lines[i], error.message) : error;
  }
}

/** Refuses a `get` that the object in slot `from` cannot answer. `type` is undefined for a null slot. */
export function checkGet(from: number, field: number, type: { readonly refs: number } | undefined): void {
  if (!type) throw new InputError(`Slot ${from} is null, so nothing can be read from it.`);
  if (field >= type.refs) {
    throw new InputError(
      `The object in slot ${from} has ${countOf(type.refs, "reference")}, so it has no field ${field}.`,
    );
  }
}
