import { checkArgument } from "@catalpa/pages/internal";
import {
  type Handle,
  JsonObject,
  type JsonType,
  type JsonView,
  List,
  type Mutator,
  type Values,
  valuesOn,
} from "@catalpa/values";

const PIECE_UNITS = 2 ** 16;

type Container = List<JsonType> | JsonObject;

/** An array or an object that is being written. It has a view within a piece, and a handle between two. */
interface Level {
  view: Container | undefined;
  handle: Handle<Container> | undefined;
  readonly isObject: boolean;
  readonly size: number;
  written: number;
}

class Writing {
  readonly #values: Values;
  readonly #levels: Level[] = [];

  constructor(values: Values) {
    this.#values = values;
  }

  get hasEnded(): boolean {
    return this.#levels.length === 0;
  }

  /** The next piece. For the first, give the source. */
  piece(source?: Handle<JsonView>): string {
    return this.#values.scope(() => {
      const levels = this.#levels;
      let text = source ? this.#begin(source.get()) : "";
      while (levels.length > 0 && text.length < PIECE_UNITS) text += this.#step(levels[levels.length - 1]);
      for (let i = levels.length - 1; levels[i]?.view; i--) {
        levels[i].handle ??= this.#values.hold(levels[i].view as Container);
        levels[i].view = undefined;
      }
      return text;
    });
  }

  release(): void {
    for (const { handle } of this.#levels.splice(0)) handle?.release();
  }

  #step(level: Level): string {
    if (level.written === level.size) {
      this.#levels.pop()?.handle?.release();
      return level.isObject ? "}" : "]";
    }
    const view = (level.view ??= level.handle?.get());
    const comma = level.written > 0 ? "," : "";
    if (view instanceof List) return comma + this.#begin(view.get(level.written++) as JsonView);
    const [key, value] = (view as JsonObject).entryAt(level.written++);
    return `${comma}${JSON.stringify(key)}:${this.#begin(value)}`;
  }

  #begin(view: JsonView): string {
    if (view === null || ["string", "number", "boolean"].includes(typeof view)) return JSON.stringify(view);
    const isObject = view instanceof JsonObject;
    if (!isObject && !(view instanceof List))
      throw new TypeError("writeJson takes a cell or a handle of the type json.");
    this.#levels.push({ view, handle: undefined, isObject, size: isObject ? view.size : view.length, written: 0 });
    return isObject ? "{" : "[";
  }
}

/**
 * The text that `JSON.stringify` would give, in pieces of about 65,536 characters, of what a cell or a handle holds at the first step. The
 * program may go on writing to the cell between two pieces.
 */
export function* writeJson(heap: Mutator, source: Handle<JsonView>): Generator<string, undefined> {
  checkArgument("writeJson", "a cell or a handle of the type json", source, "release");
  const writing = new Writing(valuesOn(heap));
  try {
    yield writing.piece(source);
    while (!writing.hasEnded) yield writing.piece();
  } finally {
    writing.release();
  }
  return undefined;
}
