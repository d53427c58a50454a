import type { Runtime } from "../contract/codec.js";
import { LifetimeError } from "../contract/errors.js";
import { show } from "../contract/show.js";
import { ValueSnapshot } from "./cell.js";
import { StoreSnapshot, versionOf } from "./store.js";

/** A store, a cell, or a snapshot of either. */
export interface Versioned {
  snapshot(): Disposable;
}

/** A snapshot of each of some stores and cells, all of one moment. */
export type Snapshots<Sources extends readonly Versioned[]> = {
  readonly [I in keyof Sources]: ReturnType<Sources[I]["snapshot"]>;
} & Disposable & {
    /** Releases those that have not been released. */
    release(): void;
  };

function runtimeOfSource(source: unknown): Runtime {
  if (source instanceof StoreSnapshot) return versionOf(source).hold.runtime;
  if (source instanceof ValueSnapshot) return ValueSnapshot.boxedOf(source).hold.runtime;
  throw new TypeError(`snapshot takes an array of stores and cells, but it has ${show(source)}.`);
}

export function snapshotAll<Sources extends readonly Versioned[]>(
  runtime: Runtime,
  sources: Sources,
): Snapshots<Sources> {
  if (!Array.isArray(sources))
    throw new TypeError(`snapshot takes an array of stores and cells, but got ${show(sources)}.`);
  const all: Versioned[] = [...sources];
  if (all.some((source) => runtimeOfSource(source) !== runtime)) throw new LifetimeError("other-heap");
  const snapshots: Disposable[] = [];
  const release = (): void => snapshots.forEach((snapshot) => snapshot[Symbol.dispose]());
  try {
    for (const source of all) snapshots.push(source.snapshot());
  } catch (error) {
    release();
    throw error;
  }
  Object.defineProperties(snapshots, { release: { value: release }, [Symbol.dispose]: { value: release } });
  return Object.freeze(snapshots) as unknown as Snapshots<Sources>;
}
