import { MAX_FIELD_WORDS, MAX_TYPES, type ObjectType } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";

/** Who could tell an object from an equal copy, by its address. */
export enum Identity {
  /** The type is not one of the values'. */
  Anyone = 0,
  RawCollections = 1,
  Nobody = 2,
}

/** What a collector and the typed values on its heap must know of each other. The collector makes one for each heap. */
export class Moves {
  /**
   * Two counts: flips, and moves of old objects. Catalpa's collector replaces this array with a view of the two words that its core
   * increments. @internal
   */
  counters: Int32Array = new Int32Array(2);
  /** @internal */
  hasOwners: boolean = false;
  /** Whether the program sees values as raw references too. @internal */
  isSeenRaw: boolean = false;
  /** Whether a tree's edit is in the allocator's slow path, with nodes in hand that it may yet write. Nothing may be copied then. */
  isEditing: boolean = false;
  /** Whether a store is allocating what it means to keep. @internal */
  isAdding: boolean = false;
  readonly #identities: Uint8Array = new Uint8Array(MAX_TYPES + 1);
  /** By the words of a slot, whether a type of that size has references. */
  readonly #parents: Uint8Array = new Uint8Array(Header.Words + MAX_FIELD_WORDS + 1);

  /** It changes whenever the address of a young object may have gone stale. @internal */
  get flips(): number {
    return this.counters[0];
  }

  /** It changes whenever the address of any object may have. @internal */
  get count(): number {
    return (this.counters[0] + this.counters[1]) | 0;
  }

  /** A collector of your own calls this at the start of each collection. */
  noteFlip(): void {
    this.counters[0]++;
  }

  /** Call this in each pause that moves an old object. Cursors then find their place again. */
  noteOldMoved(): void {
    this.counters[1]++;
  }

  /** @internal */
  add(type: ObjectType, identity: Identity): void {
    this.#identities[type.header >>> Header.TypeShift] = identity;
    if (type.refs > 0) this.#parents[type.slotBytes >>> 2] = 1;
  }

  /** Whether nobody could tell an object of this type from an equal copy. */
  mayCopy({ header }: ObjectType): boolean {
    return this.#identityOf(header) > (this.isSeenRaw ? Identity.RawCollections : Identity.Anyone);
  }

  /** Whether any type of values has references and slots of this size. */
  hasParentsOf(slotBytes: number): boolean {
    return this.#parents[slotBytes >>> 2] === 1;
  }

  /**
   * Whether an object of this type may be allocated from the reserve. Typed values may, unless a store is adding an entry. A cell
   * checks afterwards whether its value has grown.
   */
  isTemporary(type: ObjectType): boolean {
    return !this.isAdding && this.#identityOf(type.header) !== Identity.Anyone;
  }

  #identityOf(header: number): Identity {
    return this.#identities[(header & Header.TypeMask) >>> Header.TypeShift];
  }
}
