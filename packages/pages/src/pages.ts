import { type Backing, type LinearMemory, roundUp } from "./memory.js";
import { GiB, KiB, MiB, OptionError, checkBytes, checkChoice, readOptions, showBytes } from "./options.js";
import { PageTable, tableBytesPerPage } from "./page-table.js";
import { PagePool } from "./pool.js";
import { reserve } from "./reserve.js";
import { SYSTEM_PAGE_BYTES, TableArea } from "./tables.js";

export interface PagesOptions {
  /** A power of two from 2 to 64 KiB. Default: 8 KiB. */
  readonly pageBytes?: number;
  /** The most memory that the heap uses, its page table included: 256 KiB to 4 GiB. Default: 1 GiB, or what the system grants. */
  readonly maxHeapBytes?: number;
  /** Default: `"wasm"`, or `"resizable"` where there is no WebAssembly memory to be had. */
  readonly backing?: Backing;
  /** The memory below this address is left alone, for data of your own. Default: 0. */
  readonly baseAddress?: number;
  /** Address space for the tables of the layers above. It costs memory only where they touch it. Default: 16 MiB. */
  readonly tableBytes?: number;
}

const ADDRESS_SPACE_BYTES = 4 * GiB;
const MAX_PAGE_BYTES = 64 * KiB;
const TOP_ADDRESS = ADDRESS_SPACE_BYTES - MAX_PAGE_BYTES;
const MIN_HEAP_BYTES = 256 * KiB;
/** The part of `maxHeapBytes` that is left for the touched parts of the table area. */
const TABLE_ALLOWANCE_BYTES = 64 * KiB;
const POOL_BYTES_PER_PAGE = 4;

function checkPageBytes(value: unknown): number {
  const bytes = checkBytes("pageBytes", value, 2 * KiB, MAX_PAGE_BYTES);
  if ((bytes & (bytes - 1)) === 0) return bytes;
  throw new OptionError("pageBytes", `must be a power of two from 2 KiB to 64 KiB, but is ${showBytes(bytes)}.`);
}

/**
 * A linear memory, divided up:
 *
 * ```
 *  0    baseAddress
 *  ┌────┬────────────┬─────────────┬─────────┬────────────┬────────┬────────┬─────
 *  │    │ table area │ descriptors │ bitmaps │ pool array │ page   │ page   │ …
 *  └────┴────────────┴─────────────┴─────────┴────────────┴────────┴────────┴─────
 * ```
 *
 * Nothing lies at address 0, which is null. No page ends at 4 GiB, so the end of a page never wraps to null.
 */
export class Pages {
  /** @internal */
  static readonly OPTIONS: readonly string[] = ["pageBytes", "maxHeapBytes", "backing", "baseAddress", "tableBytes"];
  readonly maxHeapBytes: number;
  readonly memory: LinearMemory;
  /** @internal */
  readonly tables: TableArea;
  readonly table: PageTable;
  readonly pool: PagePool;
  readonly #bytesPerPage: number;

  /** Checks the options and fills in the defaults. @internal */
  static withDefaults(options: PagesOptions): Required<PagesOptions> {
    const {
      pageBytes = 8 * KiB,
      maxHeapBytes = GiB,
      backing = "wasm",
      baseAddress = 0,
      tableBytes = 16 * MiB,
    } = readOptions(options, Pages.OPTIONS);
    const areaBytes = roundUp(checkBytes("tableBytes", tableBytes, 0, 2 * GiB), SYSTEM_PAGE_BYTES);
    return {
      pageBytes: checkPageBytes(pageBytes),
      maxHeapBytes: checkBytes("maxHeapBytes", maxHeapBytes, MIN_HEAP_BYTES, ADDRESS_SPACE_BYTES),
      backing: checkChoice("backing", backing, ["wasm", "shared", "resizable"]),
      baseAddress: checkBytes("baseAddress", baseAddress, 0, TOP_ADDRESS - areaBytes - MIN_HEAP_BYTES - MAX_PAGE_BYTES),
      tableBytes: areaBytes,
    };
  }

  constructor(options: PagesOptions = {}) {
    const given = readOptions(options, Pages.OPTIONS);
    const { pageBytes, maxHeapBytes, backing, baseAddress, tableBytes } = Pages.withDefaults(given);
    const areaStart = roundUp(baseAddress + 1, SYSTEM_PAGE_BYTES);
    const tableStart = areaStart + tableBytes;
    const pageTableBytes = tableBytesPerPage(pageBytes, backing === "shared" ? 2 : 1);
    this.#bytesPerPage = pageBytes + pageTableBytes + POOL_BYTES_PER_PAGE;
    const layOut = (heapBytes: number): { capacity: number; poolStart: number; pagesStart: number; end: number } => {
      const room = Math.min(heapBytes - TABLE_ALLOWANCE_BYTES, TOP_ADDRESS - tableStart - pageBytes);
      const capacity = Math.floor(room / this.#bytesPerPage);
      const poolStart = tableStart + capacity * pageTableBytes;
      const pagesStart = roundUp(poolStart + capacity * POOL_BYTES_PER_PAGE, pageBytes);
      return { capacity, poolStart, pagesStart, end: pagesStart + capacity * pageBytes };
    };

    [this.memory, this.maxHeapBytes] = reserve(given, maxHeapBytes, (heapBytes) => layOut(heapBytes).end);
    const { capacity, poolStart, pagesStart } = layOut(this.maxHeapBytes);
    this.memory.setEnd(pagesStart);
    this.tables = new TableArea(this.memory.words, areaStart, tableBytes);
    this.table = new PageTable(this.memory.words, pageBytes, pagesStart / pageBytes, capacity, tableStart / 4);
    this.pool = new PagePool(this.memory, this.table, poolStart / 4);
  }

  /** The memory in use now: pages, and what is touched of the tables. */
  get heapBytes(): number {
    return this.peakHeapBytes - (this.pool.peakPages - this.pool.mappedPages) * this.table.pageBytes;
  }

  get peakHeapBytes(): number {
    return this.pool.peakPages * this.#bytesPerPage + this.tables.touchedBytes;
  }
}
