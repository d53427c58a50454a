import {
  type Global,
  type Handles,
  HeapExhaustedError,
  type Mutator,
  type Null,
  type ObjectType,
  type Ref,
  type ShadowStack,
  type SlotWriter,
  Space,
  type SpaceOptions,
  type TypeLayout,
} from "@catalpa/alloc";
import { DeadQueue } from "@catalpa/rc";
import { Compactor, Roots, conservativeRoots } from "@catalpa/roots";
import { type CollectorHooks, Moves } from "@catalpa/values/collector";
import { Tracer } from "@catalpa/young";

/** What one step of a root or a page costs of a slice's budget. */
const STEP_BYTES = 32;
/** Compaction begins when this share of the old pages could be freed. */
const SPARSE_SHARE = 1 / 4;

/** Work that yields after each slice. */
type Slices = Generator<undefined, void>;

/** A heap that does one slice of work whenever allocation needs a new run of slots. */
export class SlicingHeap implements Mutator {
  readonly space: Space;
  readonly roots: Roots;
  readonly tracer: Tracer;
  readonly queue: DeadQueue;
  readonly words: Int32Array;
  readonly stack: ShadowStack;
  readonly handles: Handles;
  /** With this, a store writes in place. */
  readonly slotWriter: SlotWriter;
  readonly collectorHooks: CollectorHooks;
  readonly disposed: boolean = false;
  readonly checkRef: undefined;
  readonly compactor: Compactor;
  collections: number = 0;
  slices: number = 0;
  readonly #sliceBytes: number;
  readonly #moves: Moves = new Moves();
  /** The collection that is under way, and the compaction. */
  #counting: Slices | undefined;
  #compacting: Slices | undefined;
  /** While a save is under way, nothing may be copied. */
  readonly #pins: Set<object> = new Set();

  constructor(options: SpaceOptions = {}, sliceBytes: number = 32 * 1024) {
    const space = (this.space = new Space(options));
    const roots = (this.roots = new Roots(space, {
      onDue: () => this.#flip(),
      makeRoom: () => this.#makeRoom(() => roots.handles.hasRoom),
    }));
    this.tracer = new Tracer(space);
    this.queue = new DeadQueue(space);
    this.compactor = new Compactor(space, roots, this.#moves);
    this.#sliceBytes = sliceBytes;
    ({ words: this.words } = space);
    ({ stack: this.stack, handles: this.handles, slots: this.slotWriter } = roots);
    this.collectorHooks = {
      moves: this.#moves,
      isReserveInUse: false,
      restoreReserve: (): void => undefined,
      addOwners: (): void => undefined,
      allocatedBytes: (): number => this.collections * space.nursery.bytes + space.nursery.allocatedBytes,
      createScratchHeap: (): Mutator => new SlicingHeap(options, sliceBytes),
      createPin: (): ReturnType<CollectorHooks["createPin"]> => {
        const pin = {
          add: (): void => undefined,
          settleSome: (): boolean => (this.collect(), false),
          release: (): void => void this.#pins.delete(pin),
        };
        this.#pins.add(pin);
        return pin;
      },
    };
  }

  defineType(layout: TypeLayout): ObjectType {
    return this.space.types.define(layout);
  }

  defineGlobal<T extends Ref | Null = Ref | Null>(): Global<T> {
    return this.roots.globals.define<T>();
  }

  refill(type: ObjectType): void {
    if (this.space.nursery.isFull) this.#flip();
    else this.#slice();
    if (!this.space.refill(type)) this.#makeRoom(() => this.space.refill(type));
  }

  /** A whole collection, after which no garbage is left that it knows of. */
  collect(): void {
    this.#flip();
    while (this.#counting) this.#slice();
    this.queue.release(Infinity);
  }

  #makeRoom(hasRoom: () => boolean): void {
    this.collect();
    if (!hasRoom()) throw new HeapExhaustedError("The heap is full.");
  }

  #flip(): void {
    while (this.#counting) this.#slice();
    this.#moves.noteFlip();
    this.roots.sliced.flip(conservativeRoots);
    this.space.nursery.freeze();
    this.#counting = this.#count();
  }

  #slice(): void {
    this.slices++;
    if (this.#counting?.next().done) this.#counting = undefined;
    if (this.#counting) return;
    if (!this.queue.isEmpty) return void this.queue.release(this.#sliceBytes);
    // Objects may be copied only while no collection is counting, and no store is in the middle of an edit.
    if (this.#pins.size === 0 && !this.#moves.isEditing) (this.#compacting ??= this.#compact()).next();
  }

  /** No count goes down before all have gone up, so one that reaches zero is final. */
  *#count(): Slices {
    const [{ sliced }, { tracer }, steps] = [this.roots, this, Math.ceil(this.#sliceBytes / STEP_BYTES)];
    for (let hasMore = true; hasMore; yield) {
      const hasRoots = sliced.countSome((ref) => tracer.countInPlace(ref), steps);
      hasMore = tracer.traceSome(this.#sliceBytes) || hasRoots;
    }
    while (this.space.nursery.sweepSome(steps)) yield;
    while (sliced.dropSome(this.queue.drop, steps)) yield;
    this.collections++;
  }

  *#compact(): Slices {
    const { compactor, space } = this;
    for (; ; yield) {
      if (compactor.surplusPages <= SPARSE_SHARE * space.accounts.oldPages) continue;
      compactor.plan();
      while (compactor.choose(this.#sliceBytes) <= 0) yield;
      for (let left = 0; left <= 0; yield) {
        this.#moves.noteOldMoved();
        left = compactor.replace(this.#sliceBytes);
      }
      // The next collection drops the originals, and their pages are empty once those have been freed.
      for (const last = this.collections + 2; this.collections < last;) yield;
      while (compactor.refile(this.#sliceBytes) <= 0) yield;
    }
  }
}
