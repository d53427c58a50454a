// The changes to the guest's own code, tables and globals.

import { Names } from "../abi.js";
import { type Bytes, Reader, join, unsigned, vector } from "../binary/bytes.js";
import { type Listing, bodyOf, call, getGlobal, getLocal, setGlobal, when } from "../binary/code.js";
import { findConstructors } from "../binary/constructors.js";
import { type Code, readCode, rewritten } from "../binary/instructions.js";
import { Section } from "../binary/module.js";
import { NOTHING, Op, Type, constant, indexed } from "../binary/opcodes.js";
import { renumberElements, renumberGlobal } from "../binary/references.js";
import type { Linking } from "./linking.js";

/** A function that calls nothing may use so many bytes below the stack pointer without moving it. */
const RED_ZONE_BYTES = 128;
/** The start of an element segment that only declares which functions the code takes references to. */
const DECLARED_FUNCTIONS = [3, 0];

/** Whether the two instructions before this one add a positive constant. */
function followsAddition({ body, instructions }: Code, at: number): boolean {
  const [amount, sum] = [instructions[at - 2], instructions[at - 1]];
  const isNegative = (): boolean => (body[amount.end - 1] & 0x40) !== 0;
  return sum?.op === Op.I32Add && amount?.op === Op.I32Const && !isNegative();
}

export class GuestCode {
  /** Code that runs a command's constructors unless they have run, or nothing if no export needs that. */
  readonly construct: Listing = [];
  readonly #linking: Linking;
  readonly #checksInline: boolean;
  readonly #constructors: number | undefined;
  /** The global that says how many pages the guest has in use. */
  readonly #pages: number | undefined;
  readonly #referenced: Set<number> = new Set();
  readonly #globals: Bytes[];

  /** @param checksInline Whether a command checks its stack where it is, or by a call, which is slower and takes no more bytes. */
  constructor(linking: Linking, checksInline: boolean) {
    const { module, core, functions } = linking;
    this.#linking = linking;
    this.#checksInline = checksInline;
    // The first functions that are added have the shortest numbers.
    if (linking.isCommand && !checksInline) this.#lowerStack();
    this.#pages = module.exportedGlobal(Names.pages);
    this.#globals = [
      ...module.globals.map(({ bytes }) => renumberGlobal(bytes, (i) => linking.renumber(i))),
      ...core.globals,
    ];
    const constructors = (this.#constructors = findConstructors(module));
    if (constructors === undefined) return;
    const hasRun = this.#globals.push([Type.I32, 1, ...constant(0), Op.End]) - 1;
    const once = [getGlobal(hasRun), Op.I32Eqz, when(constant(1), setGlobal(hasRun), call(constructors))];
    this.construct = call(functions.add("construct", NOTHING, () => bodyOf([], once)));
  }

  /** Puts its globals and tables into the module, and returns its new bodies. */
  rewrite(): Bytes[] {
    const { module } = this.#linking;
    const first = module.firstOwn;
    const bodies = module.bodies.map((body, i) => {
      const code = readCode(module, body, module.functions[first + i]);
      return rewritten(code, (_, at) => this.#replace(code, at));
    });
    const elements = renumberElements(module.contents(Section.Element), (index) => this.#linking.renumber(index));
    // `ref.func` needs its function to be declared. The guest's exports did that, but they now name wrappers.
    if (this.#referenced.size > 0)
      elements.push(join([DECLARED_FUNCTIONS, vector([...this.#referenced].map(unsigned))]));
    module.replace(Section.Element, elements);
    module.replace(Section.Global, this.#globals);
    return bodies;
  }

  /** wasm-ld pads the numbers of functions and globals to five bytes. Writing them in their shortest form makes room for the stack checks. */
  #replace(code: Code, at: number): Listing | undefined {
    const linking = this.#linking;
    const { op, index, start } = code.instructions[at];
    switch (op) {
      case Op.Call:
        return index === this.#constructors ? this.construct : call(linking.renumber(index));
      case Op.ReturnCall:
        return indexed(op, linking.renumber(index));
      case Op.RefFunc: {
        const number = linking.renumber(new Reader(code.body.subarray(start + 1)).number());
        this.#referenced.add(number);
        return indexed(op, number);
      }
      case Op.GlobalGet:
        return getGlobal(index);
      case Op.GlobalSet:
        if (index === this.#pages) return [setGlobal(index), getGlobal(index), linking.core.call("growTo")];
        if (index !== linking.stackPointer || !linking.isCommand || followsAddition(code, at)) return setGlobal(index);
        return this.#checksInline ? this.#setAndCheckStack() : call(this.#lowerStack());
      case Op.MemoryGrow:
        return call(this.#refuseGrowth());
      default:
        return undefined;
    }
  }

  /** Without a check, a full stack traps before a command can say why. */
  #setAndCheckStack(): Listing {
    const { stackPointer, core } = this.#linking;
    const isFull = [getGlobal(stackPointer), constant(RED_ZONE_BYTES), Op.I32LtS];
    return [setGlobal(stackPointer), isFull, when(core.call("failForStack"), Op.Unreachable)];
  }

  #lowerStack(): number {
    const build = (): Bytes => bodyOf([], getLocal(0), this.#setAndCheckStack());
    return this.#linking.functions.add("lowerStack", { parameters: [Type.I32], results: [] }, build);
  }

  /** The end of the memory is the heap's. So a guest that was not prepared cannot grow it, as it cannot when it is hosted. */
  #refuseGrowth(): number {
    const build = (): Bytes => bodyOf([], constant(-1), Op.MemorySize, 0, getLocal(0), Op.Select);
    return this.#linking.functions.add("refuseGrowth", { parameters: [Type.I32], results: [Type.I32] }, build);
  }
}
