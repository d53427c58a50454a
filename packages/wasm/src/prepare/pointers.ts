// A value must be kept if it is live at a collection, may hold a pointer, and may yet be used as one. A number that is only counted
// down and compared with constants is not, though nothing says where it has come from.

import { type Graph, type Value, closure } from "./graph.js";

/** Sets `mayPoint` and `isKept`. Returns for each parameter whether it may be used as a pointer. */
export function findPointers({ definitions, parameters, uses, passedOn }: Graph, live: readonly Value[]): boolean[] {
  for (const definition of definitions) {
    definition.target.definitions.push(definition);
    for (const source of definition.sources) source.users.push(definition.target);
  }
  const origins = definitions.flatMap(({ sources }) => sources).filter(({ mayPoint }) => mayPoint);
  for (const value of closure(origins, ({ users }) => users)) value.mayPoint = true;

  const arguments_ = new Map(parameters.map((parameter, i) => [parameter, passedOn[i]]));
  const used = closure(uses, (value) => [
    ...value.definitions.flatMap(({ sources }) => sources),
    ...(arguments_.get(value) ?? []),
  ]);
  for (const value of live) value.isKept = value.mayPoint && used.has(value);
  return parameters.map((parameter) => used.has(parameter));
}
