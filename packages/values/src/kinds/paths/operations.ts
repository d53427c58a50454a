// Reading and editing along a path of fields, indices and keys. An edit copies that path, and shares all else.

import { callNow } from "../../contract/callbacks.js";
import { Mismatch, ValueError, withPath } from "../../contract/errors.js";
import { labelsOf } from "../../contract/plain.js";
import { show } from "../../contract/show.js";
import { type Value, refOf } from "../../contract/value.js";
import { JsonObject } from "../json/view.js";
import type { InputAt, Path, ViewAt } from "./forms.js";
import { type Step, describeParent, stepOf } from "./steps.js";

type Keys = readonly unknown[];

function pathTo(keys: Keys, length: number): string {
  return `value${labelsOf(keys.slice(0, length))}`;
}

function checkKeys(value: unknown, path: unknown): Keys {
  if (typeof value === "object" && value !== null) refOf(value as Value);
  if (!Array.isArray(path)) throw new TypeError(`A path must be an array, but is ${show(path)}.`);
  return [...path];
}

/** Runs the step with the key at `depth`. An error names its place in the whole value, and not in the parent alone. */
function at<T>(keys: Keys, depth: number, run: () => T): T {
  try {
    return run();
  } catch (error) {
    if (!(error instanceof ValueError)) throw withPath(error, pathTo(keys, depth + 1));
    // A record's error starts with the field, and a tuple's with the index. A record's own invariant names neither.
    const [root] = /^[a-z]*/.exec(error.path) as RegExpExecArray;
    const start = root === "changes" || root === "" ? pathTo(keys, depth) : pathTo(keys, depth + 1);
    throw error.at(start + error.path.slice(root.length));
  }
}

/** The steps that can be taken, and what the last of them finds. */
function descend(value: unknown, keys: Keys): [steps: Step[], parents: unknown[], found: unknown] {
  const [steps, parents]: [Step[], unknown[]] = [[], []];
  let found = value;
  for (const [depth, key] of keys.entries()) {
    parents.push(found);
    const step = at(keys, depth, () => stepOf(parents[depth], key));
    if (!step) return [steps, parents, undefined];
    steps.push(step);
    found = at(keys, depth, step.get);
  }
  return [steps, parents, found];
}

/** Puts `changed` in the place of the last step's child, and so on up to the root. */
function ascend(keys: Keys, steps: readonly Step[], changed: unknown): unknown {
  return steps.reduceRight((child, step, depth) => at(keys, depth, () => step.set(child)), changed);
}

function checkKeysToEdit(value: unknown, path: unknown): Keys {
  const keys = checkKeys(value, path);
  if (keys.length === 0) throw new TypeError("A path to be edited must have at least one step.");
  return keys;
}

function update(value: unknown, path: unknown, change: (found: unknown) => unknown): unknown {
  const keys = checkKeysToEdit(value, path);
  const [steps, parents, found] = descend(value, keys);
  const missing = keys.slice(steps.length);
  // JSON gets the objects that it lacks. No other type could say what they are to be.
  const canMake = parents[steps.length] === undefined && parents[steps.length - 1] instanceof JsonObject;
  if (missing.length > 0 && !(canMake && missing.every((key) => typeof key === "string"))) {
    const problem = `is ${describeParent(parents[steps.length])}, which has no part ${show(missing[0])}`;
    throw withPath(new Mismatch(problem), pathTo(keys, steps.length));
  }
  const changed = missing.reduceRight((child, key) => ({ [key as string]: child }), change(found));
  return ascend(keys, steps, changed);
}

/** What lies at the end of a path, or undefined if any part of it is missing. */
export function getIn<V, const P extends Keys>(value: V, path: P & NoInfer<Path<V, P>>): ViewAt<V, P>;
export function getIn(value: unknown, path: unknown): unknown {
  return descend(value, checkKeys(value, path))[2];
}

/** The value with `input` at the end of a path. The index after a list's last appends, and missing JSON objects are made. */
export function setIn<V, const P extends Keys>(
  value: V,
  path: P & NoInfer<Path<V, P>>,
  input: NoInfer<InputAt<V, P>>,
): V;
export function setIn(value: unknown, path: unknown, input: unknown): unknown {
  return update(value, path, () => input);
}

/** Like `setIn`, with what `change` makes of what is there. */
export function updateIn<V, const P extends Keys>(
  value: V,
  path: P & NoInfer<Path<V, P>>,
  change: (found: NoInfer<ViewAt<V, P>>) => NoInfer<InputAt<V, P>>,
): V;
export function updateIn(value: unknown, path: unknown, change: (found: never) => unknown): unknown {
  return update(value, path, (found) => callNow("The change of updateIn", change, found as never));
}

/** The value without the entry, the element or the optional field at the end of a path. If that is missing, the value itself. */
export function deleteIn<V, const P extends Keys>(value: V, path: P & NoInfer<Path<V, P>>): V;
export function deleteIn(value: unknown, path: unknown): unknown {
  const keys = checkKeysToEdit(value, path);
  const [steps, parents] = descend(value, keys);
  if (steps.length < keys.length) return value;
  const changed = at(keys, keys.length - 1, (steps.pop() as Step).delete);
  return refOf(changed) === refOf(parents.pop() as Value) ? value : ascend(keys, steps, changed);
}
