import { type Database, SEPARATOR } from "./database.js";

type Entry = readonly string[];

function order(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** The same book in an array and a `Map`. It shares no logic with the one on the heap, which makes it a model of that. */
export function plainDatabase(): Database {
  const entries: Entry[] = [];
  const index = new Map<string, Entry>();
  return {
    count: () => entries.length,
    add(fields) {
      if (index.has(fields[0])) return;
      entries.push(fields);
      index.set(fields[0], fields);
    },
    remove: (position) => void index.delete(entries.splice(position, 1)[0][0]),
    modify(position, field, value) {
      entries[position] = entries[position].with(field, value);
      index.set(entries[position][0], entries[position]);
    },
    find: (name, field) => index.get(name)?.[field] ?? "",
    sort: (field) => void entries.sort((a, b) => order(a[field], b[field]) || order(a[0], b[0])),
    format: (from, to) =>
      entries
        .slice(from, to)
        .map((entry) => `${entry.join(SEPARATOR)}\n`)
        .join(""),
  };
}
