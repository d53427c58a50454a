import type { Graph, Stretch, Value } from "./graph.js";

function find(value: Value): Value {
  while (value.merged) value = value.merged.merged ? (value.merged = value.merged.merged) : value.merged;
  return value;
}

function merge(a: Value, b: Value): void {
  if (find(a) !== find(b)) find(a).merged = find(b);
}

/**
 * Follows each read of a local back to the writes that reach it, and makes them one value. That is live at each call on the way.
 * It takes a step for each stretch in which a local is live.
 */
export function findLiveValues({ stretches, definitions }: Graph): void {
  const reads = new Map<Value["home"], [Stretch, Value][]>();
  for (const stretch of stretches) {
    for (const value of stretch.entering) {
      if (!reads.has(value.home)) reads.set(value.home, []);
      reads.get(value.home)?.push([stretch, value]);
    }
  }
  for (const [local, starts] of reads) {
    const leaving = new Map<Stretch, Value>();
    for (const [start, value] of starts) {
      for (const pending = [start]; pending.length > 0;) {
        for (const stretch of (pending.pop() as Stretch).predecessors) {
          const known = leaving.get(stretch) ?? stretch.locals.get(local as number);
          if (!leaving.has(stretch)) stretch.live?.push(value);
          leaving.set(stretch, value);
          if (known) merge(known, value);
          else pending.push(stretch);
        }
      }
    }
  }
  for (const { live } of stretches) live?.forEach((value, i) => (live[i] = find(value)));
  for (const definition of definitions) {
    definition.target = find(definition.target);
    definition.sources = definition.sources.map(find);
  }
}
