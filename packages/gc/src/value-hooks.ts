import type { Mutator } from "@catalpa/alloc";
import type { CollectorHooks, Moves, Owners, Pin } from "@catalpa/values/collector";
import type { Collector } from "./collector.js";

/** The collector, as typed values see it. */
export class ValueHooks implements CollectorHooks {
  readonly moves: Moves;
  readonly #collector: Collector;
  readonly #stepBytes: number;

  /** @param stepBytes The work of each step by which a pin settles. */
  constructor(
    collector: Collector,
    stepBytes: number,
    readonly createScratchHeap: () => Mutator,
  ) {
    this.moves = collector.layers.moves;
    this.#collector = collector;
    this.#stepBytes = stepBytes;
  }

  get isReserveInUse(): boolean {
    return this.#collector.room.isReserveInUse;
  }

  restoreReserve(share: number): void {
    this.#collector.restoreReserve(share);
  }

  addOwners(owners: Owners): void {
    this.#collector.room.addOwners(owners);
  }

  createPin(): Pin {
    return this.#collector.createPin(this.#stepBytes);
  }

  allocatedBytes(): number {
    return this.#collector.allocatedBytes;
  }
}
