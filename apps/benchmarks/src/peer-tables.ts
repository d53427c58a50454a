// The other maps that the store workloads run on, each set up to be as fast as it can. Rows stay plain objects.

import { mkdtempSync } from "node:fs";
import { type Table, withUndoLog } from "@catalpa/workloads/tables";

type Key = string | number;
/** Runs a program on an empty table. */
export type WithTable = <V>(program: (table: Table<Key, V>) => string) => string;

const release = (): void => undefined;

async function immutable(): Promise<WithTable> {
  const { Map } = await import("immutable");
  return <V>(program: (table: Table<Key, V>) => string): string => {
    let map = Map<Key, V>();
    return program({
      get: (key) => map.get(key),
      set: (key, value) => (map = map.set(key, value)),
      delete: (key) => map !== (map = map.delete(key)),
      snapshot: (kept = map) => ({ get: (key) => kept.get(key), release }),
    });
  };
}

async function sortedBtree(): Promise<WithTable> {
  const exported = (await import("sorted-btree")).default;
  // Its CommonJS module has the class under `default`.
  const BTree = (exported as unknown as { default: typeof exported }).default;
  return <V>(program: (table: Table<Key, V>) => string): string => {
    const tree = new BTree<Key, V>(undefined, (a, b) => (a < b ? -1 : a > b ? 1 : 0));
    return program({
      get: (key) => tree.get(key),
      set: (key, value) => tree.set(key, value),
      delete: (key) => tree.delete(key),
      snapshot: (kept = tree.clone()) => ({ get: (key) => kept.get(key), release }),
    });
  };
}

/** The whole program is one transaction, which is never flushed. */
async function lmdb(): Promise<WithTable> {
  const { ABORT, open } = await import("lmdb");
  return <V>(program: (table: Table<Key, V>) => string): string => {
    const options = {
      noSync: true,
      useWritemap: true,
      mapSize: 2 ** 32,
      sharedStructuresKey: Symbol.for("structures"),
    };
    const db = open<V, Key>({ path: mkdtempSync("lmdb-"), ...options });
    const table = withUndoLog<Key, V>({
      get: (key) => db.get(key),
      set: (key, value) => db.putSync(key, value),
      delete: (key) => db.removeSync(key),
    });
    let checksum = "";
    db.transactionSync(() => ((checksum = program(table)), ABORT));
    return checksum;
  };
}

export const PEER_TABLES: Readonly<Record<string, () => Promise<WithTable>>> = {
  immutable,
  "sorted-btree": sortedBtree,
  lmdb,
};
