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
 * It takes a step for each stretch in which a local is live, and gives up when the graph has none left.
 */
function followReads(graph: Graph): void {
  const { stretches } = graph;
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
          if (--graph.stepsLeft < 0) return;
          const known = leaving.get(stretch) ?? stretch.locals.get(local as number);
          if (!leaving.has(stretch)) stretch.live?.push(value);
          leaving.set(stretch, value);
          if (known) merge(known, value);
          else pending.push(stretch);
        }
      }
    }
  }
}

/** The fallback when the steps run out. It merges all values of each local that crosses stretches, and returns them as live at every call. */
function mergeByLocal({ stretches }: Graph): Value[] {
  const carried = new Map(stretches.flatMap(({ entering }) => entering).map((value) => [value.home, value]));
  for (const { entering, locals } of stretches) {
    for (const value of [...entering, ...locals.values()]) merge(value, carried.get(value.home) ?? value);
  }
  return [...carried.values()];
}

/** Returns the values that are live at some call that could collect. Unless the graph has run out of steps, each call has its own. */
export function findLiveValues(graph: Graph): Value[] {
  const { stretches, definitions, held } = graph;
  followReads(graph);
  const carried = graph.stepsLeft < 0 ? mergeByLocal(graph) : stretches.flatMap(({ live = [] }) => live);
  for (const { live } of stretches) live?.forEach((value, i) => (live[i] = find(value)));
  for (const definition of definitions) {
    definition.target = find(definition.target);
    definition.sources = definition.sources.map(find);
  }
  return [...new Set([...held, ...carried].map(find))];
}
