import { type Core, createCore } from "./core.generated.js";
import { Group, Paging, Pool } from "./layout.js";
import { type Backing, type LinearMemory, roundUp } from "./memory.js";
import { GiB, KiB, MiB, OptionError, checkBytes, checkChoice, readOptions, showBytes } from "./options.js";
import { PageTable, tableBytesPerPage } from "./page-table.js";
import { PagePool } from "./pool.js";
import { obtainMemory } from "./address-space.js";
import { TableArea } from "./tables.js";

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

/** How the layers above want the address space used. */
export interface Placement {
  /** Address space for lists beyond a quarter of the heap's size, if there is so much. */
  readonly listBytes?: number;
  /** The lists get no more of it than ends here. */
  readonly topAddress?: number;
}

const ADDRESS_SPACE_BYTES = 4 * GiB;
const MAX_PAGE_BYTES = 64 * KiB;
const TOP_ADDRESS = ADDRESS_SPACE_BYTES - MAX_PAGE_BYTES;
const MIN_HEAP_BYTES = 256 * KiB;
/** The part of `maxHeapBytes` that is left for the touched parts of the table area. */
const TABLE_ALLOWANCE_BYTES = 64 * KiB;
/** Ample for a page's share of the pool's groups and summary. */
const POOL_BYTES_PER_PAGE = 4;
const POOL_FIXED_BYTES = Pool.Words * 4 + 2 * Group.Bytes;
/** Lists get address space for this share of the heap. Where there is none to spare, they take the second share of the heap's. */
const LIST_SHARE = 1 / 4;
const LEAST_LIST_SHARE = 1 / 1024;

interface Extent {
  /** The pages that objects and handles may take, and those that there is address space for. */
  readonly heapPages: number;
  readonly maxPages: number;
  readonly poolStart: number;
  readonly firstPage: number;
}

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
 *  │    │ table area │ descriptors │ bitmaps │ pool       │ page   │ page   │ …
 *  └────┴────────────┴─────────────┴─────────┴────────────┴────────┴────────┴─────
 * ```
 *
 * Nothing lies at address 0, which is null. No page ends at 4 GiB, so the end of a page never wraps to null.
 */
export class Pages {
  /** The names of its options, for a layer that passes them on. @internal */
  static readonly OPTIONS: readonly string[] = ["pageBytes", "maxHeapBytes", "backing", "baseAddress", "tableBytes"];
  readonly maxHeapBytes: number;
  readonly memory: LinearMemory;
  /** @internal */
  readonly tables: TableArea;
  readonly table: PageTable;
  readonly pool: PagePool;
  /** @internal */
  readonly core: Core;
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
    const areaBytes = roundUp(checkBytes("tableBytes", tableBytes, 0, 2 * GiB), Paging.SystemPageBytes);
    return {
      pageBytes: checkPageBytes(pageBytes),
      maxHeapBytes: checkBytes("maxHeapBytes", maxHeapBytes, MIN_HEAP_BYTES, ADDRESS_SPACE_BYTES),
      backing: checkChoice("backing", backing, ["wasm", "shared", "resizable"]),
      baseAddress: checkBytes("baseAddress", baseAddress, 0, TOP_ADDRESS - areaBytes - MIN_HEAP_BYTES - MAX_PAGE_BYTES),
      tableBytes: areaBytes,
    };
  }

  constructor(options?: PagesOptions);
  /** @internal */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- only the first is published
  constructor(options: PagesOptions, placement: Placement | undefined);
  constructor(options: PagesOptions = {}, placement: Placement = {}) {
    const given = readOptions(options, Pages.OPTIONS);
    const { pageBytes, maxHeapBytes, backing, baseAddress, tableBytes } = Pages.withDefaults(given);
    const areaStart = roundUp(baseAddress + 1, Paging.SystemPageBytes);
    const tableStart = areaStart + tableBytes;
    const pageTableBytes = tableBytesPerPage(pageBytes, backing === "shared" ? 2 : 1);
    this.#bytesPerPage = pageBytes + pageTableBytes + POOL_BYTES_PER_PAGE;
    const { listBytes = 0, topAddress = TOP_ADDRESS } = placement;
    const pagesBelow = (top: number): number =>
      Math.floor((top - tableStart - POOL_FIXED_BYTES - Group.Bytes - pageBytes) / this.#bytesPerPage);
    const layOut = (heapBytes: number): Extent => {
      const asked = Math.floor((heapBytes - TABLE_ALLOWANCE_BYTES) / this.#bytesPerPage);
      const most = Math.min(pagesBelow(TOP_ADDRESS), Math.max(asked, pagesBelow(topAddress)));
      const maxPages = Math.min(most, asked + Math.ceil((LIST_SHARE * heapBytes + listBytes) / pageBytes));
      const heapPages = Math.min(asked, maxPages - Math.floor(LEAST_LIST_SHARE * maxPages));
      const poolStart = roundUp(tableStart + maxPages * pageTableBytes, Group.Bytes);
      const firstPage = Math.ceil((poolStart + POOL_FIXED_BYTES + maxPages * POOL_BYTES_PER_PAGE) / pageBytes);
      return { heapPages, maxPages, poolStart, firstPage };
    };
    const endOf = ({ firstPage, maxPages }: Extent): number => (firstPage + maxPages) * pageBytes;

    const [memory, heapBytes] = obtainMemory(given, maxHeapBytes, (bytes) => endOf(layOut(bytes)));
    const { heapPages, maxPages, poolStart, firstPage } = layOut(heapBytes);
    const pageShift = 31 - Math.clz32(pageBytes);
    const bitmapShift = pageShift - Paging.MinSlotShift - 3;
    const descriptorBytes = 4 << Paging.DescriptorShift;
    const poolGroups = poolStart + Pool.Words * 4;
    memory.setEnd(firstPage * pageBytes);
    this.memory = memory;
    this.maxHeapBytes = heapBytes;
    this.core = createCore(memory, {
      imports: {
        poolBlock: poolStart | 0,
        poolGroups: poolGroups | 0,
        poolSummary: (poolGroups + Math.ceil(maxPages / 32) * Group.Bytes) | 0,
        pageShift,
        bitmapShift,
        firstPage,
        heapPages,
        descriptorOrigin: (tableStart - firstPage * descriptorBytes) | 0,
        bitmapOrigin: (tableStart + maxPages * descriptorBytes - (firstPage << bitmapShift)) | 0,
        isResizable: Number(memory.backing === "resizable"),
        resizeMemory: (end) => memory.setEnd(end * pageBytes),
      },
    });
    this.tables = new TableArea(memory.words, areaStart, tableBytes);
    this.table = new PageTable(memory.words, this.core);
    this.pool = new PagePool(memory.words, this.core);
    this.pool.set(Pool.MaxPages, maxPages);
    for (const side of [0, 1]) this.pool.set(Pool.FirstGroup + side, Group.End);
  }

  /** The memory in use now: pages, and what is touched of the tables. */
  get heapBytes(): number {
    return this.peakHeapBytes - (this.pool.get(Pool.PeakPages) - this.pool.mappedPages) * this.table.pageBytes;
  }

  /** Tells the memory how much of it is in use, which the core cannot. @internal */
  noteUse(): void {
    this.memory.noteUsed(this.pool.get(Pool.PeakPages) * this.table.pageBytes);
  }

  get peakHeapBytes(): number {
    return this.pool.get(Pool.PeakPages) * this.#bytesPerPage + this.tables.touchedBytes;
  }
}
