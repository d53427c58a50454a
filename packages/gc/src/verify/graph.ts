import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import type { Layers } from "../layers.js";
import { type Census, NO_SLOT, fail } from "./census.js";

/**
 * A second, simple trace. It walks from the counted roots, from the dead queue and from the program's present roots,
 * and tallies the references to each old object on the way. Every old object must turn up, with that tally as its count.
 */
export class GraphCheck {
  readonly #layers: Layers;
  readonly #census: Census;
  readonly #tally: Uint32Array;
  readonly #seen: Uint8Array;
  /** An object is pushed once, so this cannot overflow. */
  readonly #pending: Int32Array;
  #pendingCount: number = 0;

  constructor(layers: Layers, census: Census) {
    this.#layers = layers;
    this.#census = census;
    this.#tally = new Uint32Array(census.slotCount);
    this.#seen = new Uint8Array(census.slotCount);
    this.#pending = new Int32Array(census.slotCount);
  }

  /** @param present The objects that are roots now. */
  run(present: readonly Ref[]): void {
    for (const root of this.#layers.roots.set.counted) this.#countRoot(root, "a root of the last collection");
    this.#walkHandles();
    this.#walkQueue();
    this.#drain();
    this.#census.forEachOld((ref) => this.#checkOld(ref));
    for (const ref of present) this.#reach(ref, this.#census.slotOf(ref));
    this.#drain();
  }

  #walkHandles(): void {
    const { space, roots } = this.#layers;
    const { table, pool } = space.pages;
    const visit = (held: Ref | Null, counted: Ref | Null, isListed: boolean): void => {
      if (counted !== NULL) this.#countRoot(counted, "a handle");
      if (held === counted) return;
      if (!isListed) fail("a handle has changed but is not listed as changed");
      if (held === NULL) return;
      const slot = this.#census.slotOf(held);
      if (slot === NO_SLOT || this.#census.tagOf(held) === Header.Queued) {
        fail(`a handle refers to ${this.#census.describe(held)}`);
      }
      this.#reach(held, slot);
    };
    for (let page = table.firstPage; pool.isMapped(page); page++) {
      if (table.get(page, PageField.State) === PageState.Handles) roots.handles.forEachOn(page, visit);
    }
  }

  #walkQueue(): void {
    const { space, queue } = this.#layers;
    const { table } = space.pages;
    for (let page = queue.firstPage; page !== Paging.None; page = table.get(page, PageField.NextDeadPage)) {
      let link = table.get(page, PageField.FirstDead);
      if (link === 0) fail(`page ${page} is on the dead queue but has no dead object`);
      while (link !== 0) {
        const ref = (table.startOf(page) + (link - 1) * 4) as Ref;
        const slot = this.#census.slotOf(ref);
        if (slot === NO_SLOT || this.#census.tagOf(ref) !== Header.Queued || this.#seen[slot]) {
          fail(`the dead queue wrongly leads to ${this.#census.describe(ref)}`);
        }
        this.#reach(ref, slot);
        link = space.words[ref >>> 2] >>> Header.CountShift;
      }
    }
  }

  #countRoot(ref: Ref, what: string): void {
    const slot = this.#census.slotOf(ref);
    if (slot === NO_SLOT || this.#census.tagOf(ref) !== Header.Old)
      fail(`${what} counts ${this.#census.describe(ref)}`);
    this.#tally[slot]++;
    this.#reach(ref, slot);
  }

  #reach(ref: Ref, slot: number): void {
    if (this.#seen[slot]) return;
    this.#seen[slot] = 1;
    this.#pending[this.#pendingCount++] = ref;
  }

  #drain(): void {
    while (this.#pendingCount > 0) this.#census.forEachChild(this.#pending[--this.#pendingCount] as Ref, this.#follow);
  }

  readonly #follow = (child: Ref, parent: Ref, field: number): void => {
    const census = this.#census;
    const slot = census.slotOf(child);
    const fromYoung = census.tagOf(parent) === Header.Young;
    const tag = slot === NO_SLOT ? undefined : census.tagOf(child);
    if (tag !== Header.Old && !(fromYoung && tag === Header.Young)) {
      const hint = tag === Header.Young ? "; an object must not be written to after its birth" : "";
      fail(`reference ${field} of ${census.describe(parent)} is to ${census.describe(child)}${hint}`);
    }
    if (!fromYoung) this.#tally[slot]++;
    this.#reach(child, slot);
  };

  #checkOld(ref: Ref): void {
    const census = this.#census;
    const slot = census.slotOf(ref);
    if (slot === NO_SLOT) fail(`a bitmap marks as old ${census.describe(ref)}`);
    if (!this.#seen[slot]) fail(`${census.describe(ref)} has leaked: neither a root nor the dead queue leads to it`);
    if (census.tagOf(ref) === Header.Queued) return;
    const count = this.#layers.space.counts.of(ref);
    if (count !== this.#tally[slot]) {
      fail(`${census.describe(ref)} has a count of ${count}, but ${this.#tally[slot]} references`);
    }
  }
}
