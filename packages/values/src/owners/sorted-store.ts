import { NULL, type Ref } from "@catalpa/alloc";
import { keepFromProxies } from "@catalpa/pages/internal";
import type { Input, Plain, Type } from "../contract/type.js";
import { type KeyBounds, type KeyRange, countRange, openRange, readRange } from "../kinds/maps/ranges.js";
import type { SortedMapValue } from "../kinds/maps/view.js";
import { type Side, entryAt, findPosition } from "../trees/range-cursor.js";
import { Scan } from "./scan.js";
import type { Iteration, SortedSnapshot, SortedStore } from "./store-api.js";
import { StoreSnapshot, ValueStore, pairReaderOf, snapshotOf, versionOf } from "./store.js";

type Pair<K extends Type, V extends Type> = [Plain<K>, Plain<V>];
type Ordered<K extends Type, V extends Type> = Pick<
  SortedSnapshot<K, V>,
  "range" | "count" | "first" | "last" | "floor" | "ceiling" | "snapshot" | "view"
>;
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a mixin's constructor must take any arguments
type SnapshotClass = new (...args: any[]) => StoreSnapshot<Type, Type>;

/** @param key One key, or none for an end of the store. */
function nearest(reading: object, side: Side, ...key: unknown[]): Pair<Type, Type> | undefined {
  const version = versionOf(reading);
  const { entries } = version;
  const entry = version.hold.runtime.operate(() => {
    const probe = key.length > 0 ? entries.probeFor(key[0]) : undefined;
    const position = findPosition(entries.tree, version.root, side, probe);
    return position ? entryAt(entries.tree, version.root as Ref, position) : NULL;
  });
  return entry === NULL ? undefined : (pairReaderOf(reading)(entry) as Pair<Type, Type>);
}

/** Adds what only an order of keys allows. */
export function withOrder<Base extends SnapshotClass>(
  base: Base,
  name: string,
): new (...args: ConstructorParameters<Base>) => Ordered<Type, Type> & InstanceType<Base> {
  class Sorted extends base implements Ordered<Type, Type> {
    range(bounds: KeyRange<Type> = {}): Iteration<Pair<Type, Type>> {
      const source = versionOf(this);
      const range = readRange(source.entries.key, bounds);
      return new Scan(source, pairReaderOf(this), ({ entries, root }) => openRange(entries, root, range)) as Iteration<
        Pair<Type, Type>
      >;
    }

    count(bounds: KeyBounds<Type> = {}): number {
      const version = versionOf(this);
      const range = readRange(version.entries.key, bounds, true);
      return countRange(version.entries, version.root, range);
    }

    first(): Pair<Type, Type> | undefined {
      return nearest(this, "at or after");
    }

    last(): Pair<Type, Type> | undefined {
      return nearest(this, "at or before");
    }

    floor(key: Input<Type>): Pair<Type, Type> | undefined {
      return nearest(this, "at or before", key);
    }

    ceiling(key: Input<Type>): Pair<Type, Type> | undefined {
      return nearest(this, "at or after", key);
    }

    override snapshot(): SortedSnapshot<Type, Type> {
      return new SortedStoreSnapshot(snapshotOf(versionOf(this)));
    }

    override view(): SortedMapValue<Type, Type> {
      return super.view() as SortedMapValue<Type, Type>;
    }
  }
  keepFromProxies(Sorted, name);
  return Sorted as never;
}

type Made<T> = new (...args: ConstructorParameters<typeof StoreSnapshot>) => T;

const SortedStoreSnapshot: Made<SortedSnapshot<Type, Type>> = withOrder(StoreSnapshot, "SortedSnapshot");
export const SortedValueStore: Made<SortedStore<Type, Type>> = withOrder(ValueStore, "SortedStore");
