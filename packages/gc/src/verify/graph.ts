import { NULL, type Ref } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { countOf } from "@catalpa/pages/internal";
import { DeadQueue } from "@catalpa/rc";
import { type Census, type ComposedLayers, NO_SLOT, fail } from "./census.js";
import type { RootReading } from "./roots.js";

/**
 * A second, simple trace. It walks from the counted roots, from the dead queue and from the program's present roots,
 * and tallies the references to each old object on the way. Every old object must turn up, with that tally as its count.
 *
 * In the middle of a sliced trace, the references of unscanned objects and of roots that wait their turn have no count.
 * What they reach is the rest of the flip's snapshot, and the program must hold no other frozen object.
 */
export class GraphCheck {
  readonly #layers: ComposedLayers;
  readonly #census: Census;
  readonly #roots: RootReading;
  readonly #tally: Uint32Array;
  readonly #seen: Uint8Array;
  /** An object is pushed once, so this cannot overflow. */
  readonly #pending: Int32Array;
  #pendingCount: number = 0;
  readonly #unscanned: ReadonlySet<Ref>;
  readonly #uncounted: Map<Ref, number> = new Map();
  #isSnapshotWalked: boolean = false;

  constructor(layers: ComposedLayers, census: Census, roots: RootReading) {
    this.#roots = roots;
    this.#layers = layers;
    this.#census = census;
    this.#tally = new Uint32Array(census.slotCount);
    this.#seen = new Uint8Array(census.slotCount);
    this.#pending = new Int32Array(census.slotCount);
    this.#unscanned = new Set(layers.tracer.unscanned);
  }

  /** @param present The objects that are roots now. */
  run(present: Iterable<Ref>): void {
    const census = this.#census;
    const roots = this.#roots;
    for (const root of roots.counted) this.#countRoot(root, "a root of the last collection");
    for (const root of roots.uncounted) this.#reachRoot(root, "a root of the last flip");
    this.#noteUncounted();
    this.#walkHandles();
    this.#walkQueue();
    this.#drain();
    for (const ref of this.#uncounted.keys()) fail(`the log has put ${census.describe(ref)} where it is not`);
    census.forEachOld((ref) => this.#checkOld(ref));

    this.#isSnapshotWalked = true;
    for (const { held } of roots.log) this.#reachRoot(held, "a handle or a logged slot");
    for (const ref of present) {
      // A word on the stack may be a stale one, or just a number.
      if (!census.isOffHeap(ref) && !census.isFrozenYoung(ref)) this.#reach(ref, census.slotOf(ref));
    }
    this.#drain();
  }

  /** What an untraced change has put into a handle or a slot has no count yet. */
  #noteUncounted(): void {
    const note = (held: Ref): void => {
      if (!this.#census.isOffHeap(held)) this.#uncounted.set(held, (this.#uncounted.get(held) ?? 0) + 1);
    };
    for (const { held } of this.#roots.untraced) {
      note(held);
      this.#reachRoot(held, "a change before the last flip");
    }
    for (const { isNode, held } of this.#roots.log) if (isNode) note(held);
  }

  /** Whether this reference is one of those without a count. It does not matter which of an object's references are. */
  #takeUncounted(ref: Ref): boolean {
    const waiting = this.#uncounted.size > 0 && this.#uncounted.get(ref);
    if (waiting === 1) this.#uncounted.delete(ref);
    else if (waiting) this.#uncounted.set(ref, waiting - 1);
    return Boolean(waiting);
  }

  /** What a change has replaced still has its count. */
  #walkHandles(): void {
    const roots = this.#roots;
    const visit = (ref: Ref): void => {
      if (ref !== NULL && !this.#takeUncounted(ref)) this.#countRoot(ref, "a handle or a logged slot");
    };
    roots.forEachHandleAtRest(visit);
    for (const changes of [roots.log, roots.frozenLog]) for (const { replaced } of changes) visit(replaced);
  }

  #walkQueue(): void {
    const census = this.#census;
    const { queue } = this.#layers;
    const mayDefer = !(queue instanceof DeadQueue);
    let isEmpty = true;
    queue.forEachWaiting((ref) => {
      const slot = census.slotOf(ref);
      isEmpty = false;
      if (mayDefer && slot !== NO_SLOT && census.tagOf(ref) === Header.Old) return this.#countRoot(ref, "the queue");
      if (slot === NO_SLOT || census.tagOf(ref) !== Header.Queued || this.#seen[slot]) {
        fail(`the dead queue wrongly leads to ${census.describe(ref)}`);
      }
      this.#reach(ref, slot);
    });
    if (isEmpty !== queue.isEmpty)
      fail(`the dead queue has ${isEmpty ? "nothing" : "something"} waiting, but says otherwise`);
  }

  #countRoot(ref: Ref, what: string): void {
    if (this.#census.isOffHeap(ref)) return;
    const slot = this.#census.slotOf(ref);
    if (slot === NO_SLOT || this.#census.tagOf(ref) !== Header.Old)
      fail(`${what} counts ${this.#census.describe(ref)}`);
    this.#tally[slot]++;
    this.#reach(ref, slot);
  }

  #reachRoot(ref: Ref, what: string): void {
    if (this.#census.isOffHeap(ref)) return;
    const slot = this.#census.slotOf(ref);
    if (slot === NO_SLOT || this.#census.tagOf(ref) === Header.Queued) {
      fail(`${what} refers to ${this.#census.describe(ref)}`);
    }
    this.#reach(ref, slot);
  }

  #reach(ref: Ref, slot: number): void {
    if (this.#seen[slot]) return;
    if (this.#isSnapshotWalked && this.#census.isFrozenYoung(ref)) {
      fail(`the program holds ${this.#census.describe(ref)}, which no root of the last flip leads to`);
    }
    this.#seen[slot] = 1;
    this.#pending[this.#pendingCount++] = ref;
  }

  #drain(): void {
    while (this.#pendingCount > 0) this.#census.forEachChild(this.#pending[--this.#pendingCount] as Ref, this.#follow);
  }

  readonly #follow = (child: Ref, parent: Ref, field: number): void => {
    const census = this.#census;
    const slot = census.slotOf(child);
    const isScanned = census.tagOf(parent) !== Header.Young && !this.#unscanned.has(parent);
    if (isScanned && this.#takeUncounted(child)) return;
    const tag = slot === NO_SLOT ? undefined : census.tagOf(child);
    const mayBeYoung = !isScanned && (this.#isSnapshotWalked || census.isFrozenYoung(child));
    if (tag !== Header.Old && !(tag === Header.Young && mayBeYoung)) {
      const hint = tag === Header.Young ? "; an object must not be written to after its birth" : "";
      fail(`reference ${field} of ${census.describe(parent)} is to ${census.describe(child)}${hint}`);
    }
    if (isScanned) this.#tally[slot]++;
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
      fail(`${census.describe(ref)} has a count of ${count}, but ${countOf(this.#tally[slot], "reference")}`);
    }
  }
}
