/** What the store workloads need of any map. */
export interface MutableTable<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
  delete(key: K): boolean;
}

/** The workloads release each snapshot before they take the next. */
export interface Table<K, V> extends MutableTable<K, V> {
  snapshot(): { get(key: K): V | undefined; release(): void };
}

/** The cheapest snapshot that a mutable map can have: what the keys held that have been written since. It keeps one at a time. */
export function withUndoLog<K, V>(table: MutableTable<K, V>): Table<K, V> {
  let before: Map<K, V | undefined> | undefined;
  const note = (key: K): void => void (before?.has(key) === false && before.set(key, table.get(key)));
  return {
    get: (key) => table.get(key),
    set: (key, value) => (note(key), table.set(key, value)),
    delete: (key) => (note(key), table.delete(key)),
    snapshot() {
      if (before) throw new TypeError("An undo log keeps one snapshot at a time. Release the last one first.");
      const log = (before = new Map());
      return {
        get: (key) => (log.has(key) ? log.get(key) : table.get(key)),
        release: () => void (before === log && (before = undefined)),
      };
    },
  };
}
