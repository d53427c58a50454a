// An engine keeps an exception's payload where no scan of roots can look. So a step before the others gives the module globals,
// which are roots, for the words of the payload that is in flight.
//
// - A `throw` copies its payload to those globals.
// - A handler takes the words into locals, and puts back what the globals held when its function was entered. That belongs to an
//   exception which a host has caught further out, and may yet throw again.
// - Throwing again copies the handler's locals back. So they are live until then, and are spilled as any others are.

import { type Bytes, join, sized, unsigned, vector } from "../binary/bytes.js";
import { type Listing, assemble, bodyOf, call, getGlobal, getLocal, setGlobal, setLocal } from "../binary/code.js";
import { type Code, type Instruction, opensBlock, readCode, rewritten } from "../binary/instructions.js";
import { type Module, Section } from "../binary/module.js";
import { Op, Type, constant } from "../binary/opcodes.js";
import { pointerWordsOf } from "../binary/words.js";

/** Where it is not known which exception is thrown again, so many of those that were caught before it are kept until then. */
const MAX_LOOSE_LANDINGS = 8;

/** An open block. `isLanding` says that a `try_table` sends exceptions to its label. */
interface Open {
  readonly op: Op;
  readonly at: number;
  isLanding: boolean;
}

/** The instructions after which an exception arrives at a label, by their places in the function. */
function landingsOf({ instructions }: Code): Set<number> {
  const open: Open[] = [{ op: Op.Block, at: -1, isLanding: false }];
  const landings = new Set<number>();
  instructions.forEach(({ op, labels }, at) => {
    if (op === Op.TryTable) for (const label of labels) open[open.length - 1 - label].isLanding = true;
    if (opensBlock(op)) open.push({ op, at, isLanding: false });
    const ended = op === Op.End || op === Op.Delegate ? open.pop() : undefined;
    if (ended?.isLanding && open.length > 0) landings.add(ended.op === Op.Loop ? ended.at : at);
  });
  return landings;
}

/** Sets of locals, each with one for every word of the payload. */
class Copies {
  /** By a set's key, its first local. */
  readonly #firsts: Map<string, number> = new Map();
  readonly #globals: readonly number[];
  readonly #firstFree: number;

  constructor(globals: readonly number[], firstFree: number) {
    this.#globals = globals;
    this.#firstFree = firstFree;
  }

  get localCount(): number {
    return this.#firsts.size * this.#globals.length;
  }

  take(key: string): Listing {
    return this.#globals.map((global, i) => [getGlobal(global), setLocal(this.#firstOf(key) + i)]);
  }

  putBack(key: string): Listing {
    return this.#globals.map((global, i) => [getLocal(this.#firstOf(key) + i), setGlobal(global)]);
  }

  #firstOf(key: string): number {
    if (!this.#firsts.has(key)) this.#firsts.set(key, this.#firstFree + this.localCount);
    return this.#firsts.get(key) as number;
  }
}

/** @param noters By tag, the function that copies a payload to the globals and returns it. */
function rewriteBody(code: Code, globals: readonly number[], noters: readonly number[]): Bytes {
  const { instructions, body, groups, locals } = code;
  const copies = new Copies(globals, locals.length);
  const landings = landingsOf(code);
  const localOf = (one: Instruction | undefined, ...ops: Op[]): string | undefined =>
    one && ops.includes(one.op) && locals[one.index] === Type.ExnRef ? `local ${one.index}` : undefined;
  // An `exnref` is known by the local that it goes straight into. Any other is taken to be from the nearest landing before it.
  const keyAt = (at: number): string => localOf(instructions[at + 1], Op.LocalSet, Op.LocalTee) ?? `landing ${at}`;
  const landed = new Set([...landings].map(keyAt));
  const isUsedLoosely = (at: number): boolean => !landed.has(localOf(instructions[at - 1], Op.LocalGet) ?? "");
  const passed: string[] = [];
  let depth = 0;
  const changed = rewritten(code, ({ op, index, start, end }, at) => {
    const itself = body.subarray(start, end);
    depth += opensBlock(op) ? 1 : op === Op.End || op === Op.Delegate ? -1 : 0;
    if (op === Op.Throw) return [call(noters[index]), itself];
    if (op === Op.Rethrow) return [copies.putBack(`handler ${depth - index}`), itself];
    if (op === Op.ThrowRef) {
      const keys = isUsedLoosely(at)
        ? passed.slice(-MAX_LOOSE_LANDINGS)
        : [localOf(instructions[at - 1], Op.LocalGet) as string];
      return [keys.map((key) => copies.putBack(key)), itself];
    }
    if (op !== Op.Catch && op !== Op.CatchAll && !landings.has(at)) return undefined;
    if (landings.has(at)) passed.push(keyAt(at));
    return [itself, copies.take(landings.has(at) ? keyAt(at) : `handler ${depth}`), copies.putBack("entry")];
  });
  if (copies.localCount === 0) return changed;
  const entry = copies.take("entry");
  return assemble([
    vector([...groups, [...unsigned(copies.localCount), Type.I32]]),
    entry,
    changed.subarray(instructions[0].start),
  ]);
}

/** Changes a module so that every payload is a root while it is in flight, and returns its bytes. */
export function withRootedPayloads(module: Module): Uint8Array {
  const payloads = module.tags.map(({ parameters }) => parameters.flatMap(pointerWordsOf));
  const globals = Array.from(
    { length: Math.max(0, ...payloads.map(({ length }) => length)) },
    (_, i) => module.globals.length + i,
  );
  if (globals.length === 0) return module.toBytes();
  const noters = module.tags.map((_, tag) => module.functions.length + tag);
  const first = module.firstOwn;
  module.replace(
    Section.Code,
    module.bodies.map((body, i) =>
      sized(rewriteBody(readCode(module, body, module.functions[first + i]), globals, noters)),
    ),
  );
  module.tags.forEach(({ parameters }, tag) => {
    const copy = globals.map((global, i) => [payloads[tag][i] ?? constant(0), setGlobal(global)]);
    module.append(Section.Function, unsigned(module.typeOf({ parameters, results: parameters })));
    module.append(
      Section.Code,
      sized(
        bodyOf(
          [],
          copy,
          parameters.map((_, i) => getLocal(i)),
        ),
      ),
    );
  });
  globals.forEach(() => module.append(Section.Global, join([[Type.I32, 1], constant(0), [Op.End]])));
  return module.toBytes();
}
