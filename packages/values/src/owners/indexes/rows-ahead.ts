import { NULL, type Ref } from "@catalpa/alloc";
import { type Entries, EntryField } from "../../kinds/maps/entries.js";
import type { RangeCursor } from "../../trees/range-cursor.js";
import { FANOUT } from "../../trees/ranks.js";
import type { Version } from "../version.js";
import type { Definition } from "./definition.js";

/** A loop that has taken so many rows is likely to want more. */
const FIRST_ROWS = 2;

/** The rows of an index's range lie anywhere in their store. This has the processor fetch those of one leaf together, and not in turn. */
export class RowsAhead {
  cursor: RangeCursor | undefined;
  readonly #entries: Entries;
  readonly #ranks: Int32Array = new Int32Array(FANOUT);
  readonly #nodes: Int32Array = new Int32Array(FANOUT);
  /** How many more rows come before it fetches again. */
  #left: number = FIRST_ROWS;

  constructor({ codec }: Definition) {
    this.#entries = codec.entries;
  }

  /** Call it before each row is read. It allocates nothing on the heap. */
  step(rows: Version): void {
    if (this.#left-- > 0) return;
    let count = 0;
    for (let entry; (entry = this.cursor?.peek(count + 1) ?? NULL) !== NULL;)
      this.#ranks[count++] = rows.entries.rankOf(this.#entries.partOf(entry, EntryField.Value));
    rows.entries.tree.prefetchRanks(rows.root as Ref, this.#ranks, this.#nodes, count);
    this.#left = count;
  }
}
