import { Pages, type PagesOptions } from "@catalpa/pages";
import { GiB, KiB, MiB, checkBytes, checkChoice, readOptions, show } from "@catalpa/pages/checks";
import { PageField, PageState } from "@catalpa/pages/layout";
import { PageAccounts } from "./accounts.js";
import { Counts } from "./counts.js";
import { InvalidReferenceError, showAddress } from "./errors.js";
import { EvacuationPages } from "./evacuation-pages.js";
import { FrozenNursery } from "./frozen-nursery.js";
import { Cursor, Header } from "./layout.js";
import { NULL, type Null, type ObjectType, type Ref } from "./mutator.js";
import { Nursery, maxYoungBytes } from "./nursery.js";
import { SLOT_BYTES } from "./size-classes.js";
import { Slots } from "./slots.js";
import { TypeTable } from "./type-table.js";

export interface SpaceOptions extends PagesOptions {
  /**
   * How much is allocated between collections: from 64 KiB up to 1 GiB or `maxHeapBytes`.
   * Default: 8 MiB, or half of `maxHeapBytes` if that is less.
   */
  readonly nurseryBytes?: number;
  /** Address space for tables beyond those of the allocator and the tracer, such as a shadow stack. Default: 2 MiB. */
  readonly tableBytes?: number;
  /** Send every allocation to the slow path, and poison what is freed or moved. Default: false. */
  readonly stress?: boolean;
}

/** Covers the type table, the cursors, the bins and the spill table of the largest heap. */
const OWN_TABLE_BYTES = 512 * KiB;

/** Rotating the low bit into the sign makes one comparison do. */
function heapTest(halfHeapStart: number): (word: number) => boolean {
  return (word) => ((word >>> 1) | (word << 31)) >= halfHeapStart;
}

/** The objects of one heap and the allocators that place them. The layers above work on a space. */
export class Space {
  /** @internal */
  static readonly OPTIONS: readonly string[] = [...Pages.OPTIONS, "nurseryBytes", "stress"];
  readonly pages: Pages;
  readonly words: Int32Array;
  /** @internal */
  readonly stress: boolean;
  /** The word at which the size classes' cursors start. @internal */
  readonly cursors: number;
  /** The most young objects that there can be at once. @internal */
  readonly maxYoungObjects: number;
  /**
   * Whether a reference field's word leads to the heap. Null does not, nor an integer with its low bit set, nor the address of a
   * constant below the pages.
   * @internal
   */
  readonly isOnHeap: (word: number) => boolean;
  /** Constants lie below this. @internal */
  readonly baseAddress: number;
  readonly types: TypeTable;
  readonly counts: Counts;
  /** @internal */
  readonly slots: Slots;
  readonly accounts: PageAccounts;
  readonly nursery: Nursery;
  /** @internal */
  readonly frozen: FrozenNursery;
  /** @internal */
  readonly evacuation: EvacuationPages;

  constructor(options: SpaceOptions = {}) {
    const given = readOptions(options, Space.OPTIONS);
    const { nurseryBytes: wantedBytes, stress = false, tableBytes = 2 * MiB, ...pagesOptions } = given;
    const { maxHeapBytes } = Pages.withDefaults({ maxHeapBytes: pagesOptions.maxHeapBytes });
    const nurseryFor = (heapBytes: number): number =>
      wantedBytes === undefined
        ? Math.min(8 * MiB, Math.floor(heapBytes / 2))
        : checkBytes("nurseryBytes", wantedBytes, 64 * KiB, Math.min(GiB, heapBytes));
    this.stress = checkChoice("stress", stress, [false, true]);
    this.maxYoungObjects = Math.ceil(maxYoungBytes(nurseryFor(maxHeapBytes)) / SLOT_BYTES[0]);
    // The tracer's work lists have a word for each young object, and half a word more.
    const allTableBytes = checkBytes("tableBytes", tableBytes, 0, GiB) + OWN_TABLE_BYTES + this.maxYoungObjects * 6;

    const pages = new Pages({ ...pagesOptions, tableBytes: allTableBytes });
    const nurseryBytes = nurseryFor(pages.maxHeapBytes);
    this.pages = pages;
    this.words = pages.memory.words;
    this.isOnHeap = heapTest(pages.table.startOf(pages.table.firstPage) >>> 1);
    this.baseAddress = pagesOptions.baseAddress ?? 0;
    this.cursors = pages.tables.fixed(SLOT_BYTES.length << Cursor.ClassShift);
    this.types = new TypeTable(pages, this.cursors);
    this.counts = new Counts(pages);
    this.slots = new Slots(pages);
    this.accounts = new PageAccounts(pages, this.slots, this.cursors, stress);
    this.frozen = new FrozenNursery(pages, this.slots, this.accounts, stress);
    this.nursery = new Nursery(nurseryBytes, pages, this.slots, this.accounts, this.frozen, this.cursors, stress);
    this.evacuation = new EvacuationPages(nurseryBytes, pages, this.slots, this.accounts, this.cursors);
  }

  /** The slow path: gives the type's cursor room for an object. Returns false if the heap has no free slot of that size. */
  refill(type: ObjectType): boolean {
    return this.nursery.refill(this.types.sizeClassOf(type));
  }

  /**
   * The object whose slot holds `address`, or null. Any 32-bit integer may be asked about. A free slot, the unused end
   * of a run, a dead young object of an earlier cycle and an object on the dead queue all give null.
   */
  objectAt(address: number): Ref | Null {
    const { table, pool } = this.pages;
    const page = table.pageOf(address);
    if (!pool.isMapped(page) || table.get(page, PageField.State) === PageState.Handles) return NULL;
    const slotBytes = table.get(page, PageField.SlotBytes);
    const offset = table.offsetOf(address);
    if (offset >= slotBytes * table.get(page, PageField.SlotCount)) return NULL;

    const ref = (address - (offset % slotBytes)) | 0;
    const header = this.words[ref >>> 2];
    const isObject = this.slots.isOld(page, this.slots.numberOf(page, ref))
      ? (header & Header.TagMask) === Header.Old
      : (header & Header.TagMask) === Header.Young &&
        header !== Header.Released &&
        (this.nursery.hasPassed(page, ref) || this.frozen.holds(page, ref));
    return isObject ? (ref as Ref) : NULL;
  }

  /**
   * For a tracer: makes a young object old where it is, with no count yet, and returns whether it was young. When all
   * survivors are promoted, end the cycle with `accounts.settle()` and `nursery.reset()`.
   */
  promote(ref: Ref): boolean {
    const header = this.words[ref >>> 2];
    if ((header & Header.TagMask) !== Header.Young) return false;
    const page = this.pages.table.pageOf(ref);
    this.slots.flip(page, this.slots.numberOf(page, ref));
    this.accounts.defer(page, 1);
    this.words[ref >>> 2] = header | Header.Old;
    return true;
  }

  /** The type of the object that starts at an address, if one does. It may be a constant below `baseAddress`. @internal */
  typeAt(address: number): ObjectType | undefined {
    const isConstant = address % 4 === 0 && address >>> 0 < this.baseAddress;
    return isConstant || this.objectAt(address) === address
      ? this.types.ofHeader(this.words[address >>> 2])
      : undefined;
  }

  /** The type of the object at `ref`. Throws if there is none. `what` names the place where it was found. */
  checkRef(ref: number, what: string): ObjectType {
    if (typeof ref !== "number" || (ref | 0) !== ref || ref === NULL) {
      throw new InvalidReferenceError(`${what} is ${ref === NULL ? "null" : show(ref)}, not a reference to an object.`);
    }
    const type = this.typeAt(ref);
    if (type) return type;
    throw new InvalidReferenceError(
      `${what} is ${showAddress(ref)}, where there is no object. If there was one, it has been moved or freed: ` +
        "keep a reference on the shadow stack or in a handle across every allocation.",
    );
  }
}
