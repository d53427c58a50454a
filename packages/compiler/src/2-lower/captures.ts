// Decides where each variable lives, and which uses could come before its declaration.
//
// A closure gets a copy of a variable if nothing can assign to that afterwards. Any other variable that a closure needs becomes a cell
// in its function's frame, and pass 4 makes sure that the closure does not outlive it. All of this goes by positions in the text.

import { type Fn, type Use, Variable } from "../forms/tree.js";
import type { Lowering } from "./context.js";
import { Unsupported } from "./unsupported.js";

/** The parts of a module count as one function. */
function isSame(fn: Fn | undefined, owner: Fn | undefined): boolean {
  return fn === owner || (fn?.kind === "module" && (owner === undefined || owner.kind === "module"));
}

/** The function just inside `owner` that is, or has in it, the function `fn`. */
function childOf(owner: Fn | undefined, fn: Fn): Fn {
  while (fn.parent && !isSame(fn.parent, owner)) fn = fn.parent;
  return fn;
}

class Timeline {
  /** For a function that a variable always means: when the code around it first mentions it, even by way of other functions. */
  readonly #firstUses: Map<Fn, number> = new Map();

  constructor(functions: readonly Fn[]) {
    const mentioned = new Map<Fn, Fn[]>();
    const starts: [Fn, number][] = [];
    for (const fn of functions) {
      for (const use of fn.variable?.uses ?? []) {
        if (use.place.source !== fn.place.source) continue;
        const by = isSame(use.fn, fn.parent) ? undefined : childOf(fn.parent, use.fn);
        if (by?.variable) mentioned.set(by, [...(mentioned.get(by) ?? []), fn]);
        else starts.push([fn, by ? by.place.at : use.time]);
      }
    }
    for (const [start, time] of starts.sort((a, b) => a[1] - b[1])) {
      for (const pending = [start]; pending.length > 0;) {
        const fn = pending.pop() as Fn;
        if (this.#firstUses.has(fn)) continue;
        this.#firstUses.set(fn, time);
        pending.push(...(mentioned.get(fn) ?? []));
      }
    }
  }

  /** The earliest position in the variable's own function at which the use can happen, or be captured. */
  timeOf({ variable, fn, time }: Use): number {
    if (isSame(fn, variable.owner)) return time;
    const child = childOf(variable.owner, fn);
    return child.variable ? (this.#firstUses.get(child) ?? Infinity) : child.place.at;
  }
}

function needsCell(variable: Variable, timeline: Timeline): boolean {
  const { owner, uses, extent, readyAt } = variable;
  const inner = uses.filter(({ fn }) => fn !== owner);
  if (inner.length === 0) return false;
  if (inner.some(({ kind, isChecked }) => kind === "assign" || kind === "write" || isChecked)) return true;
  const first = inner.reduce((least, use) => Math.min(least, timeline.timeOf(use)), Infinity);
  // In a loop, what comes before the capture also comes after it.
  const loop = owner?.loops.find(([start, end]) => start > extent.start && start <= first && first < end);
  const { turn } = extent;
  const isBeforeLoop = turn && inner.every(({ time }) => time < turn.first);
  const isNextTurn = (time: number): boolean =>
    turn !== undefined &&
    (isBeforeLoop ? time > turn.first : time > turn.start && time <= turn.end && first >= turn.end);
  return (
    readyAt > first ||
    uses.some(({ kind, time }) => kind === "assign" && time > (loop?.[0] ?? first) && !isNextTurn(time))
  );
}

/** @param hasCycle Whether modules import one another, so that any of them may run before what it imports. */
function placeVariable(variable: Variable, timeline: Timeline, hasCycle: boolean): void {
  const { uses } = variable;
  const isOfModule = variable.owner === undefined;
  for (const use of uses) {
    const time = timeline.timeOf(use);
    const isImported = use.place.source !== variable.source;
    const isEarly = isImported
      ? hasCycle
      : time < variable.readyAt ||
        (time >= variable.skippedFrom && time < Infinity) ||
        (hasCycle && isOfModule && use.fn.kind !== "module");
    use.isChecked = isEarly && variable.readyAt >= 0 && !variable.source?.isLibrary;
  }
  if (variable.storage === "global") return;
  if (isOfModule) {
    const isOfOnePart =
      !variable.isExported && variable.part !== undefined && uses.every(({ fn }) => fn === variable.part);
    if (isOfOnePart) variable.owner = variable.part;
    else variable.storage = "global";
  } else if (needsCell(variable, timeline)) {
    const isChanging = uses.some(({ kind }) => kind === "assign" || kind === "write");
    const isOnlyOne =
      !variable.extent.isInLoop && (variable.owner?.kind === "module" || (!isChanging && runsOnce(variable.owner)));
    variable.storage = isOnlyOne ? "global" : "cell";
  }
}

/** Gives each function the variables of outer ones that it uses, and those of the functions that it mentions by name. */
function findCaptures({ variables }: Lowering): Map<Fn, Set<Variable>> {
  const captures = new Map<Fn, Set<Variable>>();
  const add = (user: Fn | undefined, variable: Variable): void => {
    for (let fn = user; fn && fn !== variable.owner && fn.kind !== "module"; fn = fn.parent) {
      const own = captures.get(fn) ?? (captures.set(fn, new Set()).get(fn) as Set<Variable>);
      if (own.has(variable)) return;
      own.add(variable);
      for (const use of fn.variable?.uses ?? []) add(use.fn, variable);
    }
  };
  for (const variable of variables) {
    if (variable.storage === "global") continue;
    for (const { fn, isChecked } of variable.uses) {
      if (!variable.class && !variable.constant) add(fn, variable);
      if (isChecked) add(fn, variable.ready as Variable);
    }
  }
  return captures;
}

function runsOnce(fn: Fn | undefined, seen: Set<Fn> = new Set()): boolean {
  if (!fn || fn.kind === "module") return true;
  const [use, ...others] = fn.variable?.uses ?? [];
  if (use?.kind !== "call" || others.length > 0 || seen.has(fn) || fn.variable?.isExported) return false;
  return !use.fn.loops.some(([start, end]) => start <= use.time && use.time < end) && runsOnce(use.fn, seen.add(fn));
}

export function placeVariables(lowering: Lowering, hasCycle: boolean): void {
  const timeline = new Timeline(lowering.functions);
  for (const variable of lowering.variables) {
    placeVariable(variable, timeline, hasCycle);
    const early = variable.uses.find(
      ({ fn, time }) => fn !== variable.owner && time < (variable.extent.turn?.first ?? 0),
    );
    if (early && variable.storage === "cell") lowering.refusals.add(early.place, Unsupported.closureInFor);
    if (!variable.uses.some(({ isChecked }) => isChecked)) continue;
    variable.ready = Object.assign(new Variable(variable.name, variable.owner, variable.extent), {
      storage: variable.storage,
    });
  }
  const captures = findCaptures(lowering);
  // A class is made once, and its members are no closures. So what they use of the code around them becomes global.
  for (const [one, { fn, isInLoop }] of lowering.classes) {
    if (isInLoop || !runsOnce(fn)) lowering.refusals.add(one.place, Unsupported.localClass);
    const members = [...one.members.values(), ...one.statics.values()].flatMap((member) =>
      "fn" in member ? [member.fn] : [],
    );
    for (const variable of [one.construct, ...members].flatMap((member) => [...(captures.get(member) ?? [])])) {
      variable.storage = "global";
      if (variable.ready) variable.ready.storage = "global";
    }
  }
  for (const [fn, own] of captures) fn.captures = [...own].filter(({ storage }) => storage !== "global");
}
