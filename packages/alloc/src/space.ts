import { Pages, type PagesOptions } from "@catalpa/pages";
import { GiB, KiB, MiB, checkBytes, checkChoice, readOptions, show } from "@catalpa/pages/checks";
import type { Placement } from "@catalpa/pages/internal";
import { PageAccounts } from "./accounts.js";
import { Block } from "./block.js";
import { type Core, createCore } from "./core.generated.js";
import { Counts } from "./counts.js";
import { InvalidReferenceError, showAddress } from "./errors.js";
import { Alloc, Class, Cursor, Header, Spill } from "./layout.js";
import { NULL, type Null, type ObjectType, type Ref } from "./mutator.js";
import { Nursery, maxYoungBytes } from "./nursery.js";
import { SLOT_BYTES } from "./size-classes.js";
import { MAX_TYPES, TypeTable } from "./type-table.js";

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

const OPTIONS: readonly string[] = [...Pages.OPTIONS, "nurseryBytes", "stress"];

/** Covers the blocks of all layers, the type table, the cursors and the spill table of the largest heap. */
const OWN_TABLE_BYTES = 512 * KiB;

/** What a layer above may say of where the tables lie. */
export interface SpacePlacement extends Placement {
  /** The address of the cursors, if they are to lie below `baseAddress`. */
  readonly cursors?: number;
}

/** The objects of one heap and the allocators that place them. The layers above work on a space. */
export class Space {
  readonly pages: Pages;
  readonly words: Int32Array;
  readonly types: TypeTable;
  readonly counts: Counts;
  readonly accounts: PageAccounts;
  readonly nursery: Nursery;
  /** @internal */
  readonly core: Core;
  /** @internal */
  readonly block: Block<Alloc>;
  /** The most young objects that there can be at once. A tracer sizes its work list by this. */
  readonly maxYoungObjects: number;
  /** The space leaves the memory below this address alone. Objects that lie there are constants, which never die. */
  readonly baseAddress: number;

  constructor(options?: SpaceOptions);
  /** @internal */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- only the first is published
  constructor(options: SpaceOptions, placement: SpacePlacement | undefined);
  constructor(options: SpaceOptions = {}, placement: SpacePlacement = {}) {
    const given = readOptions(options, OPTIONS);
    const { nurseryBytes: wantedBytes, stress = false, tableBytes = 2 * MiB, ...pagesOptions } = given;
    const { maxHeapBytes, pageBytes } = Pages.withDefaults({
      maxHeapBytes: given.maxHeapBytes,
      pageBytes: given.pageBytes,
    });
    const nurseryFor = (heapBytes: number): number =>
      wantedBytes === undefined
        ? Math.min(8 * MiB, Math.floor(heapBytes / 2))
        : checkBytes("nurseryBytes", wantedBytes, 64 * KiB, Math.min(GiB, heapBytes));
    checkChoice("stress", stress, [false, true]);
    this.maxYoungObjects = Math.ceil(maxYoungBytes(nurseryFor(maxHeapBytes), pageBytes) / SLOT_BYTES[0]);
    // The directory of handle pages takes four bytes for each page. This leaves twice that.
    const ownBytes = OWN_TABLE_BYTES + Math.ceil((8 * maxHeapBytes) / pageBytes);
    // The tracer's work lists have a word for each young object, and half a word more.
    const allTableBytes = checkBytes("tableBytes", tableBytes, 0, GiB) + ownBytes + this.maxYoungObjects * 6;
    // Two sets of roots may each be as long as the stack, and two logs of changes take a quarter of a nursery each.
    const listBytes = 2 * tableBytes + nurseryFor(maxHeapBytes) + (placement.listBytes ?? 0);

    const pages = new Pages({ ...pagesOptions, tableBytes: allTableBytes }, { ...placement, listBytes });
    const { memory, tables } = pages;
    const imports = {
      allocBlock: tables.fixed(Alloc.Words),
      cursors: placement.cursors ?? tables.fixed(Cursor.Flips + 1),
      typeEntries: tables.growing(MAX_TYPES + 1),
      halfHeapStart: pages.table.startOf(pages.core.firstPage) >>> 1,
      nurseryBytes: nurseryFor(pages.maxHeapBytes),
      isStressed: Number(stress),
    };
    const core = (this.core = createCore(memory, { imports, pages: pages.core }));
    this.pages = pages;
    this.words = memory.words;
    this.block = new Block(memory, core.allocBlock);
    this.baseAddress = pagesOptions.baseAddress ?? 0;
    this.types = new TypeTable(this.words, core);
    this.counts = new Counts(core);
    this.accounts = new PageAccounts(this.words, core);
    this.nursery = new Nursery(core);
    this.#initialize();
  }

  /** The slow path: gives the type's cursor room for an object. Returns false if the heap has no free slot of that size. */
  refill(type: ObjectType): boolean {
    const { core } = this;
    this.pages.noteUse();
    return core.refillCursor(core.sizeClassOf(core.typeEntryOf(this.types.numberOf(type) << Header.TypeShift)));
  }

  /**
   * The object whose slot holds `address`, or null. Any 32-bit integer may be asked about. A free slot, the unused end
   * of a run, a dead young object of an earlier cycle and an object on the dead queue all give null.
   */
  objectAt(address: number): Ref | Null {
    return this.core.objectAt(address | 0) as Ref | Null;
  }

  /**
   * For a tracer: makes a young object old where it is, with no count yet, and returns whether it was young. When all
   * survivors are promoted, end the cycle with `accounts.settle()` and `nursery.reset()`.
   */
  promote(ref: Ref): boolean {
    return this.core.promote(ref);
  }

  /** The type of the object that starts at an address, if one does. It may be a constant below `baseAddress`. */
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

  #initialize(): void {
    const { block, core, pages, words } = this;
    SLOT_BYTES.forEach((bytes, sizeClass) => (words[(core.classOf(sizeClass) >>> 2) + Class.SlotBytes] = bytes));
    block.set(Alloc.ReusedList, core.allocBlock + Alloc.Reused * 4);
    block.set(Alloc.FrozenList, core.allocBlock + (Alloc.Reused + 1) * 4);
    // Each reference takes a word of the heap, and each entry stands for Spill.Unit of them: the table cannot fill.
    block.set(Alloc.UnusedSpill, pages.tables.growing(Math.ceil(pages.maxHeapBytes / 4 / Spill.Unit) * Spill.Words));
    core.setNurseryDue(core.nurseryBytes, core.nurseryBytes, Infinity);
    core.expectSurvivors(0);
  }
}
