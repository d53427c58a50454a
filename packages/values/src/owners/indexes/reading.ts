import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { keepFromProxies, markOriginal, unwrap } from "@catalpa/pages/internal";
import { LifetimeError } from "../../contract/errors.js";
import type { Type } from "../../contract/type.js";
import { EntryField } from "../../kinds/maps/entries.js";
import {
  type KeyBounds,
  type KeyRange,
  type Range,
  countRange,
  endOfPrefix,
  openRange,
  readRange,
} from "../../kinds/maps/ranges.js";
import { type Side, entryAt, findPosition } from "../../trees/range-cursor.js";
import { sortTextOf } from "../../walks/sort-text.js";
import { IteratedVersion } from "../iterated-version.js";
import { type Beside, Scan } from "../scan.js";
import type { Version } from "../version.js";
import type { Definition } from "./definition.js";
import type { Indexes } from "./indexes.js";
import { RowsAhead } from "./rows-ahead.js";

type Pair = [key: unknown, value: unknown];

function checked(row: Ref | Null): Ref {
  if (row !== NULL) return row;
  throw new TypeError("An index has a row that its store has not. Its toKey must depend on its arguments alone.");
}

/** What reads the row that an entry of an index stands for. */
function rowReader({ codec: { entries: own, runtime, memory }, key }: Definition): (entry: Ref, rows: Version) => Pair {
  if (!key.mayPackDifferently) {
    return (entry, rows) => {
      const plainKey = own.readWholeValue(entry);
      return [plainKey, rows.entries.readWholeValue(checked(rows.find(plainKey)))];
    };
  }
  return (entry, { entries, root }) => {
    const row = checked(entries.tree.find(root, entries.probeOf(own.partOf(entry, EntryField.Value))));
    return runtime.operate(() => [entries.readKey(memory.keep(row)), entries.readWholeValue(row)]);
  };
}

/** An index of a store or of one of its snapshots. It holds nothing itself. */
class IndexReading {
  readonly #rows: Version;
  readonly #definition: Definition;
  readonly #read: ReturnType<typeof rowReader>;

  static {
    keepFromProxies(this, "IndexReader");
  }

  constructor(rows: Version, definition: Definition) {
    markOriginal(this);
    this.#rows = rows;
    this.#definition = definition;
    this.#read = rowReader(definition);
  }

  range(bounds: KeyRange<Type> = {}): Iterable<Pair> {
    const own = unwrap(this);
    const [range, read, rows] = [own.#rangeOf(bounds, false), own.#read, new IteratedVersion(own.#rows)];
    const beside: Beside = {
      // An index may have become outdated between the call and the first step.
      hold: (isLoop) => (rows.version || own.#index, rows.hold(isLoop)),
      release: () => rows.release(),
      get isLost() {
        return rows.isLost;
      },
    };
    const ahead = new RowsAhead(own.#definition);
    const readNext = (entry: Ref): Pair => {
      ahead.step(rows.version as Version);
      return read(entry, rows.version as Version);
    };
    return new Scan(
      own.#index,
      readNext,
      ({ entries, root }) => (ahead.cursor = openRange(entries, root, range)),
      beside,
    );
  }

  count(bounds: KeyBounds<Type> = {}): number {
    const own = unwrap(this);
    const [range, { entries, root }] = [own.#rangeOf(bounds, true), own.#index];
    return countRange(entries, root, range);
  }

  first(): Pair | undefined {
    return unwrap(this).#end("at or after");
  }

  last(): Pair | undefined {
    return unwrap(this).#end("at or before");
  }

  get #index(): Version {
    this.#rows.hold.check();
    const index = (this.#rows.indexes as Indexes | undefined)?.get(this.#definition);
    if (!index) throw new LifetimeError("released");
    return index;
  }

  #rangeOf(given: KeyRange<Type>, isCount: boolean): Range {
    const { indexKey } = this.#definition;
    const { bounds, offset, reverse } = readRange(indexKey, given, isCount);
    // The rows of one index key are those whose texts start with that key's.
    const ofTexts = bounds.flatMap(([side, key]): Range["bounds"] =>
      side === "at or before" ? endOfPrefix(sortTextOf(indexKey, key)) : [[side, sortTextOf(indexKey, key)]],
    );
    return { bounds: ofTexts, offset, reverse };
  }

  #end(side: Side): Pair | undefined {
    const { entries, root } = this.#index;
    const position = findPosition(entries.tree, root, side);
    return position && this.#read(entryAt(entries.tree, root as Ref, position), this.#rows);
  }
}

export class StoreIndex extends IndexReading {
  readonly #rows: Version;
  readonly #definition: Definition;
  readonly #versionOf: (snapshot: unknown) => Version;
  #isReleased: boolean = false;

  static {
    keepFromProxies(this, "Index");
  }

  constructor(rows: Version, definition: Definition, versionOf: (snapshot: unknown) => Version) {
    super(rows, definition);
    this.#rows = rows;
    this.#definition = definition;
    this.#versionOf = versionOf;
  }

  at(snapshot: unknown): IndexReading {
    const own = unwrap(this);
    const rows = own.#versionOf(snapshot);
    rows.hold.check();
    if ((rows.indexes as Indexes | undefined)?.get(own.#definition)) return new IndexReading(rows, own.#definition);
    throw new TypeError(
      rows.ownership === own.#rows.ownership
        ? "This snapshot has no such index, since it is older than the index, or was taken after its release."
        : "This snapshot has no such index, since it is of another store.",
    );
  }

  release(): void {
    const own = unwrap(this);
    if (own.#isReleased) throw new LifetimeError("released");
    (own.#rows.indexes as Indexes | undefined)?.remove(own.#definition);
    own.#isReleased = true;
  }

  [Symbol.dispose](): void {
    if (!unwrap(this).#isReleased) this.release();
  }
}
