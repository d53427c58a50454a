// Pass 4: refuses each write that something else could see. Pass 3 has made writes give changed objects, which is right only then.

import type { Shape } from "../forms/shapes.js";
import { Label, type Module, type Routine, type Step, reachableFrom } from "../forms/steps.js";
import type { Refusals } from "../refusals.js";
import { checkCells } from "./cells.js";
import { Facts } from "./facts.js";
import { Inquiry } from "./inquiry.js";

/** What a host does: it calls the first entry once, and then the others for as long as it likes. */
function hostOf({ entries }: Module): Routine {
  const [first, ...others] = [...entries.values()];
  const [label, callOf] = [new Label(), (target: Routine): Step => ({ op: "call", target, args: [] })];
  const loop: Step = {
    op: "loop",
    label,
    args: [],
    blocks: [[...others.map(callOf), { op: "jump", label, args: [] }]],
  };
  return { fn: first.fn, id: -1, result: first.result, parameters: [], steps: [callOf(first), loop] };
}

export function checkOwnership(module: Module, refusals: Refusals): void {
  const facts = new Facts(module, reachableFrom([hostOf(module)]), refusals);
  checkCells(module, facts);
  const kinds = new Map<object, Set<Shape>>([...facts.writers.keys()].map((kind) => [kind, new Set()]));
  for (const shape of module.shapes) kinds.get(shape.class ?? shape)?.add(shape);
  for (const [kind, writers] of facts.writers) new Inquiry(facts, kinds.get(kind) as Set<Shape>, writers).run();
}
