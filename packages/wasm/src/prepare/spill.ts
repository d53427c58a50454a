// Rewrites one function, so that during each call that could collect, every pointer that it still needs is on the linear stack.

import { STACK_ALIGNMENT } from "../abi.js";
import { findBases } from "./bases.js";
import { type Bytes, join, vector } from "../binary/bytes.js";
import { Frame, type FrameOptions } from "./frame.js";
import { type Graph, type Surroundings, type Value, graphOf } from "./graph.js";
import type { Code, Instruction } from "../binary/instructions.js";
import { findLiveValues } from "./liveness.js";
import { Locals } from "./locals.js";
import { Op, Type } from "../binary/opcodes.js";
import { type Ends, type Site, fillAtCalls, mirrorLocals } from "./placement.js";
import { findPointers } from "./pointers.js";

/** Filling the frame at each call may take so many stores for each instruction, and following it so many words. */
const STORES_PER_INSTRUCTION = 2;
const WORDS_PER_INSTRUCTION = 16;

export interface Rewriting extends Surroundings {
  /** No object lies below it. */
  readonly heapStart: number;
  readonly hasPlainPointers: boolean;
  isRefill(call: Instruction): boolean;
  /** The type of a block that has the function's results. */
  blockTypeOf(code: Code): Bytes;
  /** What an instruction becomes, if it is not to stay as it is. */
  replace(instruction: Instruction): Bytes | undefined;
}

/** What is known of a function from the others. */
export interface Traits {
  readonly canCollect: boolean;
  /** Whether it moves the stack pointer itself, and whether it or anything that it calls may rely on that being aligned. */
  readonly usesStack: boolean;
  readonly needsAlignment: boolean;
  /** Is told which parameters may be pointers that it needs. */
  noteParameters(areUsed: readonly boolean[]): void;
}

function sitesOf({ instructions }: Code, { steps }: Graph, locals: Locals, around: Rewriting): Site[] {
  return instructions.flatMap((instruction, i): Site[] => {
    const step = steps[i];
    if (!step) return [];
    const [before, after] = [locals.define(step.before), locals.define(step.after, step.results, step.loaded)];
    if (instruction.op === Op.LocalSet || instruction.op === Op.LocalTee) after.written.push(instruction.index);
    return [
      {
        instruction,
        step,
        before,
        after,
        needed: undefined,
        isRefill: around.isRefill(instruction),
        opening: [],
        closing: [],
      },
    ];
  });
}

/** Says what each call needs, and returns a frame for that. Returns none if the code would grow faster than the function. */
function frameFor(sites: readonly Site[], graph: Graph, locals: Locals, options: FrameOptions): Frame | undefined {
  let storesLeft = STORES_PER_INSTRUCTION * sites.length;
  for (const site of sites) {
    site.needed = site.step.live && locals.toKeep(site.step.live.filter(({ isKept }) => isKept));
    if ((storesLeft -= site.needed?.length ?? 0) < 0) return undefined;
  }
  const calls = sites.flatMap(({ needed, isRefill }) => (needed && !isRefill ? [needed] : []));
  const frame = Frame.sharingSlots(calls, options);
  return frame.words * graph.stretches.length > WORDS_PER_INSTRUCTION * sites.length ? undefined : frame;
}

function spill(code: Code, around: Rewriting, traits: Traits, locals: Locals): [readonly Site[], Ends] {
  const graph = graphOf(code, around);
  const live: readonly Value[] = findLiveValues(graph);
  traits.noteParameters(findPointers(graph, live));
  if (around.hasPlainPointers) for (const value of live) value.needsCopy = value.isKept &&= value.type === Type.I32;
  const kept = live.filter(({ isKept }) => isKept);
  if (!around.hasPlainPointers) findBases(graph, kept);

  const prologue = locals.define(graph.prologue);
  const sites = sitesOf(code, graph, locals, around);
  const options: FrameOptions = {
    stackPointer: around.stackPointer,
    alignment: traits.needsAlignment ? STACK_ALIGNMENT : 4,
    isAlwaysOpen: traits.usesStack,
    frameLocal: () => locals.for("frame", Type.I32).index,
    pushLocal: () => locals.for("pushed", Type.I32).index,
  };
  const frame = graph.stepsLeft < 0 ? undefined : frameFor(sites, graph, locals, options);
  const [entry, exit] = frame
    ? fillAtCalls(sites, graph.stretches[0], frame)
    : mirrorLocals(sites, locals.toKeep(kept), [...code.signature.parameters.keys(), ...prologue.written], options);
  return [sites, [[...prologue.code, ...entry], exit]];
}

/** The function's new body. */
export function rewriteFunction(code: Code, around: Rewriting, traits: Traits): Uint8Array {
  const { body, groups, instructions } = code;
  const locals = new Locals(code.locals, around.heapStart);
  const [sites, [entry, exit]] = traits.canCollect ? spill(code, around, traits, locals) : [[], [[], []]];
  const parts: Bytes[] = [entry];
  let copied = instructions[0].start;
  const insert = (at: number, ...more: readonly Bytes[]): void => {
    if (more.every(({ length }) => length === 0)) return;
    parts.push(body.subarray(copied, at), ...more);
    copied = at;
  };
  // The body becomes a block, so that a branch out of it comes to the exit's code too.
  if (exit.length > 0) parts.push([Op.Block], around.blockTypeOf(code));
  let next = 0;
  for (const instruction of instructions) {
    const site = sites[next]?.instruction === instruction ? sites[next++] : undefined;
    if (site) insert(instruction.start, site.before.code, site.opening);
    const replacement = around.replace(instruction);
    if (replacement) {
      insert(instruction.start, replacement);
      copied = instruction.end;
    }
    if (site) insert(instruction.end, site.after.code, site.closing);
  }
  if (exit.length > 0) insert(body.length, exit, [Op.End]);
  return join([vector([...groups, ...locals.added.map((type) => [1, type])]), ...parts, body.subarray(copied)]);
}
