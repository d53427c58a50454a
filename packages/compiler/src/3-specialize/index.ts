// Pass 3: follows values through the whole program, and writes a typed copy of each function for each kind of argument that it gets.
//
// An instance is analyzed again whenever a slot that it has read gets a wider type. Types only grow, so that comes to an end, and the
// steps of the last analysis are right for every run of the program.

import { type Module, Value, reachableFrom } from "../forms/steps.js";
import type { Expression, Fn, Program } from "../forms/tree.js";
import type { Refusals } from "../refusals.js";
import { evaluate } from "./expressions.js";
import { Run } from "./run.js";
import { type Instance, World } from "./world.js";

function analyze(world: World, instance: Instance): void {
  const { fn } = instance;
  world.pending.delete(instance);
  Object.assign(instance, { isActive: true, refusals: [], mistakenWrites: [] });
  const run: Run = new Run(world, instance, (expression) => evaluate(run, expression));
  instance.parameters = instance.slots.map((slot) => new Value(run.read(slot)));
  [...(fn.self ? [fn.self] : []), ...fn.parameters, ...fn.captures].forEach((variable, i) =>
    run.known?.values.set(variable, instance.parameters[i]),
  );
  run.evaluate({ op: "return", value: fn.body });
  Object.assign(instance, { isActive: false, steps: run.steps });
}

/** Returns the module, and the writes that the program must be lowered again for, if there are any. */
export function specialize(program: Program, refusals: Refusals): { module: Module; mistakenWrites: Expression[] } {
  const world = new World(program, analyze);
  const rootOf = (fn: Fn): Instance => world.instanceOf(fn, "", "", fn.place);
  const entries = new Map([...program.entries].map(([name, fn]) => [name, rootOf(fn)]));
  const uncaught = rootOf(world.libraryFunction("reportUncaught"));
  // It depends on all that is thrown, and little depends on it.
  world.pending.delete(uncaught);
  world.settle();
  uncaught.wake();
  world.settle();
  const instances = reachableFrom([...entries.values(), uncaught]) as Instance[];
  for (const [place, message] of instances.flatMap((instance) => instance.refusals)) refusals.add(place, message);
  return {
    module: { entries, uncaught, shapes: world.shapes, thrown: world.thrown },
    mistakenWrites: instances.flatMap((instance) => instance.mistakenWrites),
  };
}
