// Where in a function its frame is opened, filled and closed.

import { Frame, type FrameOptions, type Knowledge, type Local } from "./frame.js";
import type { Step, Stretch } from "./graph.js";
import type { Instruction } from "../binary/instructions.js";
import type { Insertion } from "./locals.js";
import { Op } from "../binary/opcodes.js";

/** An instruction that can be reached, with all that goes around it but the frame's code, which is to be put in. */
export interface Site {
  readonly instruction: Instruction;
  readonly step: Step;
  readonly before: Insertion;
  readonly after: Insertion;
  /** At a call that could collect, the locals that must be in memory. At a loop, those that it keeps there and never writes. */
  needed: readonly Local[] | undefined;
  readonly isRefill: boolean;
  /** The frame's code just before the instruction, and after all else. */
  opening: number[];
  closing: number[];
}

/** The frame's code at the start of a function, and at its end. */
export type Ends = readonly [entry: number[], exit: number[]];

function returns({ op }: Instruction): boolean {
  return op === Op.Return || op === Op.ReturnCall || op === Op.ReturnCallIndirect;
}

function opensFrame({ needed, isRefill }: Site): boolean {
  return !isRefill && needed !== undefined && needed.length > 0;
}

/** For a function that is too large to follow: each local has a slot of its own, and is stored there whenever it is written. */
export function mirrorLocals(
  sites: readonly Site[],
  kept: readonly Local[],
  writtenFirst: readonly number[],
  options: FrameOptions,
): Ends {
  const frame = Frame.withOwnSlots(kept, { ...options, isAlwaysOpen: true });
  const mirror = (written: readonly number[]): number[] => written.flatMap((index) => frame.mirror(index));
  const known = frame.atEntry();
  const entry = [...frame.enter(), ...frame.hold(known, []), ...mirror(writtenFirst)];
  const exit = frame.leave(known);
  for (const site of sites) {
    site.opening = [...mirror(site.before.written), ...(returns(site.instruction) ? exit : [])];
    site.closing = mirror(site.after.written);
  }
  return [entry, exit];
}

/** So that a loop's calls find the frame open, and in it what the loop does not change, each loop is entered as its first call is. */
function fillBeforeLoops(sites: readonly Site[]): void {
  const lastWrites = new Map<number, number>();
  const firstCalls: (readonly Local[] | undefined)[] = [];
  const starts = new Map<Step, number>();
  for (let at = sites.length - 1; at >= 0; at--) {
    firstCalls[at] = opensFrame(sites[at]) ? sites[at].needed : firstCalls[at + 1];
  }
  let lastCall = -1;
  sites.forEach((site, at) => {
    if (site.instruction.op === Op.Loop) starts.set(site.step, at);
    const start = site.step.loop && starts.get(site.step.loop);
    if (start !== undefined && lastCall > start)
      sites[start].needed = firstCalls[start]?.filter(({ index }) => (lastWrites.get(index) ?? -1) < start);
    if (opensFrame(site)) lastCall = at;
    for (const index of [...site.before.written, ...site.after.written]) lastWrites.set(index, at);
  });
}

/** Follows what is known of the frame through the function, until no path brings anything new. The last visit leaves the code. */
export function fillAtCalls(sites: readonly Site[], entry: Stretch, frame: Frame): Ends {
  fillBeforeLoops(sites);
  const visits = new Map<Stretch | undefined, ((known: Knowledge) => void)[]>();
  const add = (stretch: Stretch | undefined, visit: (known: Knowledge) => void): void =>
    void (visits.get(stretch) ?? visits.set(stretch, []).get(stretch))?.push(visit);
  const leadToFrame = new Set(sites.filter(opensFrame).map(({ step }) => step.from));
  for (const stretch of leadToFrame) for (const earlier of stretch?.predecessors ?? []) leadToFrame.add(earlier);

  let exit: number[] = [];
  for (const site of sites) {
    const { instruction, step, needed } = site;
    const isNeededLater = leadToFrame.has(step.to);
    add(step.from, (known) => {
      for (const index of site.before.written) frame.noteWrite(known, index);
      if (returns(instruction)) site.opening = frame.leave(known);
      else if (needed && site.isRefill) [site.opening, site.closing] = frame.pushAround(known, needed);
      else if (needed && instruction.op === Op.Loop) site.opening = frame.hold(known, needed);
      else if (needed) site.opening = frame.fill(known, needed, isNeededLater);
    });
    add(step.to, (known) => {
      for (const index of site.after.written) frame.noteWrite(known, index);
      if (needed && !site.isRefill && !isNeededLater) site.closing = frame.close(known);
    });
  }
  add(sites.at(-1)?.step.to, (known) => void (exit = frame.leave(known)));

  const atStart = new Map([[entry, frame.atEntry()]]);
  const pending = new Set([entry]);
  // A set's iterator also visits what is added meanwhile.
  for (const stretch of pending) {
    pending.delete(stretch);
    const known = (atStart.get(stretch) as Knowledge).copy();
    if (stretch.isHandler) frame.noteHandler(known);
    for (const visit of visits.get(stretch) ?? []) visit(known);
    for (const next of stretch.successors) {
      if (atStart.get(next)?.meet(known) === false) continue;
      if (!atStart.has(next)) atStart.set(next, known.copy());
      pending.add(next);
    }
  }
  return [frame.enter(), exit];
}
