// An optimizer turns `a->x[c - 'a']` into `(a - 384)[c]`, and keeps only that pointer, which is outside the object. A program
// may mask, shift or box one. Nothing tells which operand of such a sum was the pointer, so a derived value that is live at a
// collection keeps all that it was computed from: its bases.

import type { Graph, Value } from "./graph.js";
import type { Type } from "./opcodes.js";

/** Beyond so many connected bases, those of one type take turns at the same bits. Four more are for types that come late. */
const MAX_DISTINCT_BASES = 26;

/** `start`, and all that `next` leads to. */
function closure(start: Iterable<Value>, next: (value: Value) => Iterable<Value>): Set<Value> {
  const reached = new Set(start);
  // A set's iterator also visits what is added meanwhile.
  for (const value of reached) for (const other of next(value)) reached.add(other);
  return reached;
}

function sourcesOf({ definitions }: Value): Value[] {
  return definitions.flatMap(({ sources }) => sources).filter(({ mayPoint }) => mayPoint);
}

/** Gives each base among some connected values its bit. */
function numberBases(connected: Set<Value>): void {
  const types: Type[] = [];
  let turn = 0;
  for (const value of connected) {
    value.baseTypes = types;
    if (value.isDerived) continue;
    const shared =
      types.length < MAX_DISTINCT_BASES ? [] : [...types.keys()].filter((bit) => types[bit] === value.type);
    value.bases = 1 << (shared.length > 0 ? shared[turn++ % shared.length] : types.push(value.type) - 1);
    value.needsCopy = true;
  }
}

/** Decides which values are spilled, and which need bases or copies for that. */
export function findBases({ definitions, stretches }: Graph): void {
  const live = stretches.flatMap((stretch) => stretch.live ?? []);
  for (const definition of definitions) {
    definition.target.definitions.push(definition);
    for (const source of definition.sources) source.users.push(definition.target);
  }
  const origins = definitions.flatMap(({ sources }) => sources).filter(({ mayPoint }) => mayPoint);
  for (const value of closure(origins, ({ users }) => users)) value.mayPoint = true;
  const computed = definitions
    .filter(({ isDerived, target }) => isDerived && target.mayPoint)
    .map(({ target }) => target);
  for (const value of closure(computed, ({ users }) => users)) value.isDerived = true;

  for (const value of live) value.needsCopy = value.mayPoint;
  const involved = closure(
    live.filter(({ isDerived }) => isDerived),
    (value) => (value.isDerived ? sourcesOf(value) : []),
  );
  for (const value of involved) value.needsBases = value.isDerived;
  const usersOf = ({ users }: Value): Value[] => users.filter(({ needsBases }) => needsBases);
  for (const value of involved) {
    if (!value.baseTypes)
      numberBases(closure([value], (one) => [...(one.isDerived ? sourcesOf(one) : []), ...usersOf(one)]));
    if (value.isDerived) for (const { condition } of value.definitions) if (condition) condition.needsCopy = true;
  }
  // Each value comes again only when it has gained a bit.
  for (const pending = [...involved].filter(({ bases }) => bases !== 0); pending.length > 0;) {
    const value = pending.pop() as Value;
    for (const user of usersOf(value)) if (user.bases !== (user.bases |= value.bases)) pending.push(user);
  }
}
