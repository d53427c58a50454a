// An optimizer turns `a->x[c - 'a']` into `(a - 384)[c]`, and keeps only that pointer, which is outside the object. A program
// may mask, shift or box one. Nothing tells which operand of such a sum was the pointer, so a derived value that is live at a
// collection keeps all that it was computed from: its bases.

import { type Graph, type Value, closure } from "./graph.js";
import type { Type } from "../binary/opcodes.js";

/**
 * Bases are bits of one mask. After so many, a new base shares a bit with an earlier one of its type. That leaves four bits for types
 * that have none yet.
 */
const MAX_DISTINCT_BASES = 26;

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

/** Decides which values need bases or copies, so that these can be kept. */
export function findBases({ definitions }: Graph, kept: readonly Value[]): void {
  const computed = definitions
    .filter(({ isDerived, target }) => isDerived && target.mayPoint)
    .map(({ target }) => target);
  for (const value of closure(computed, ({ users }) => users)) value.isDerived = true;

  for (const value of kept) value.needsCopy = true;
  const involved = closure(
    kept.filter(({ isDerived }) => isDerived),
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
