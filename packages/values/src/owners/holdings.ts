import type { Handle } from "@catalpa/alloc";
import { type Finalizers, createFinalizers } from "@catalpa/pages/internal";
import type { Runtime } from "../contract/codec.js";
import type { Owners } from "../contract/collector-hooks.js";
import { OpenIterators, type Place } from "./open-iterators.js";

export type OwnerKind = "store" | "index" | "snapshot" | "iterator" | "open batch" | "cell" | "held value";

/** What there is to let go of. It does not refer to its owner, so a finalizer can have it, and so can the heap. */
export interface Held {
  handle: Handle;
  isReleased: boolean;
  readonly kind: OwnerKind;
  readonly onRelease: (() => void) | undefined;
  /** An iterator's, once it has taken a step. */
  place: Place<Held> | undefined;
}

/** All that the owners of one heap hold. */
export class Holdings implements Owners {
  /** The owners that V8 has collected before they were released. */
  forgottenCount: number = 0;
  /** The loads that are under way, each with the handles that it has for the parts of its file. */
  readonly loads: Set<{ readonly handleCount: number }> = new Set();
  readonly iterators: OpenIterators<Held>;
  readonly #runtime: Runtime;
  readonly #counts: Record<OwnerKind, number> = {
    store: 0,
    index: 0,
    snapshot: 0,
    iterator: 0,
    "open batch": 0,
    cell: 0,
    "held value": 0,
  };
  readonly #finalizers: Finalizers<Held> = createFinalizers((held) => {
    this.forgottenCount++;
    this.release(held);
  });

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.iterators = new OpenIterators((held) => {
      this.release(held);
      // Nothing has moved. But a move makes the iterator's cursor leave its cached leaf, and so notice that it has been ended.
      runtime.memory.moves.noteOldMoved();
    });
  }

  add(owner: object, kind: OwnerKind, handle: Handle, onRelease: (() => void) | undefined): Held {
    const held: Held = { handle, isReleased: false, kind, onRelease, place: undefined };
    this.#finalizers.register(owner, held, held);
    this.#counts[kind]++;
    this.register();
    return held;
  }

  get isLoading(): boolean {
    return this.loads.size > 0;
  }

  /** Makes itself known to the heap, which pays nothing for owners until then. */
  register(): void {
    const { hooks, memory } = this.#runtime;
    if (!memory.moves.hasOwners) hooks?.addOwners(this);
    memory.moves.hasOwners = true;
  }

  release(held: Held): void {
    this.#runtime.release(held.handle);
    held.isReleased = true;
    this.#finalizers.unregister(held);
    this.#counts[held.kind]--;
    if (held.place) this.iterators.remove(held.place);
    held.onRelease?.();
  }

  endIterators(isLastResort: boolean): boolean {
    return this.iterators.endForRoom(isLastResort);
  }

  count(): ReturnType<Owners["count"]> {
    const owners = Object.entries(this.#counts);
    const { scopes, values } = this.#runtime.scopes.count();
    return {
      counts: [...owners, ["open scope", scopes], ["value in scopes", values], ["unfinished load", this.loads.size]],
      handles:
        owners.reduce((sum, [, count]) => sum + count, values) +
        [...this.loads].reduce((sum, load) => sum + load.handleCount, 0),
    };
  }
}

export function holdingsOn(runtime: Runtime): Holdings {
  return new Holdings(runtime);
}
