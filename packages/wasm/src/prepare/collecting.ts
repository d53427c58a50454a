import { type Form, formsIn } from "./text.js";

/** Those of a module's functions during which a collection can happen. That takes a call of an import. */
export function findCollecting(functions: readonly Form[]): Set<Form> {
  const callers = new Map(functions.map((func): [unknown, Form[]] => [func[1], []]));
  const collecting = new Set<Form>();
  for (const func of functions) {
    for (const [operator, callee] of formsIn(func)) {
      if (operator === "call" && callers.has(callee)) callers.get(callee)?.push(func);
      else if (operator.startsWith("call")) collecting.add(func);
    }
  }
  // A set's iterator also visits what is added meanwhile.
  for (const func of collecting) callers.get(func[1])?.forEach((caller) => collecting.add(caller));
  return collecting;
}
