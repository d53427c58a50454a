// What preparing a function needs to know of those that it calls.

import { NEVER_COLLECT, Names } from "../abi.js";
import { closure } from "./graph.js";
import type { Code, Instruction } from "../binary/instructions.js";
import type { Import } from "../binary/module.js";
import { Op } from "../binary/opcodes.js";

const isDirect = ({ op }: Instruction): boolean => op === Op.Call || op === Op.ReturnCall;
const isIndirect = ({ op }: Instruction): boolean => op === Op.CallIndirect || op === Op.ReturnCallIndirect;

/** Each set has the numbers of functions, imports first. */
export class Callers {
  /** Those during which a collection can happen, which takes a call of an import. Most come after those that they call. */
  readonly collecting: ReadonlySet<number>;
  /** Those that move the stack pointer, or call one that leaves it moved. */
  readonly usingStack: ReadonlySet<number>;
  /** Those during which any of them can run. */
  readonly needingAlignment: ReadonlySet<number>;
  readonly #refills: ReadonlySet<number>;
  readonly #imports: readonly Import[];

  constructor(imports: readonly Import[], codes: readonly Code[], stackPointer: number) {
    const callers = [...imports, ...codes].map((): number[] => []);
    codes.forEach(({ instructions }, i) => {
      for (const call of instructions.filter(isDirect)) callers[call.index].push(imports.length + i);
    });
    const importsBut = (names: readonly string[]): number[] =>
      imports.flatMap(({ module, name }, i) => (module === Names.collectorModule && names.includes(name) ? [] : [i]));
    const codesWith = (test: (instructions: readonly Instruction[]) => boolean): number[] =>
      codes.flatMap(({ instructions }, i) => (test(instructions) ? [imports.length + i] : []));
    const isOn =
      (op: Op) =>
      (one: Instruction): boolean =>
        one.op === op && one.index === stackPointer;
    const indirect = codesWith((all) => all.some(isIndirect));
    const touching = codesWith((all) => all.some(isOn(Op.GlobalGet)) || all.some(isOn(Op.GlobalSet)));
    const unbalanced = codesWith((all) => all.filter(isOn(Op.GlobalSet)).length === 1);
    const others = importsBut([Names.refill]);

    this.collecting = closure([...importsBut(NEVER_COLLECT), ...indirect], (callee) => callers[callee]);
    this.usingStack = new Set([...touching, ...unbalanced.flatMap((callee) => callers[callee])]);
    this.needingAlignment = closure([...others, ...indirect, ...touching], (callee) => callers[callee]);
    this.#imports = imports;
    this.#refills = new Set([...imports.keys()].filter((i) => !others.includes(i)));
  }

  collects(call: Instruction): boolean {
    return isIndirect(call) || this.collecting.has(call.index);
  }

  /** Whether it is a call of any import but the collector's. */
  callsHost({ op, index }: Instruction): boolean {
    return op === Op.Call && index < this.#imports.length && this.#imports[index].module !== Names.collectorModule;
  }

  isRefill({ op, index }: Instruction): boolean {
    return op === Op.Call && this.#refills.has(index);
  }
}
