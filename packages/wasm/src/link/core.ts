// The core's functions, as they go into a guest: renumbered, with this heap's constants, and with code in place of each import.

import { Placeholder } from "@catalpa/alloc/internal";
import { Reader } from "../binary/bytes.js";
import { type Listing, call } from "../binary/code.js";
import { type Instruction, readCode, rewritten } from "../binary/instructions.js";
import { Kind, Module } from "../binary/module.js";
import { Op, type Signature, constant, indexed } from "../binary/opcodes.js";
import { KERNEL } from "../kernel.generated.js";
import type { Functions } from "./functions.js";

export interface CoreSurroundings {
  readonly constants: Readonly<Record<string, number>>;
  /** The number that its first global gets. */
  readonly firstGlobal: number;
  /** What a call of one of its imports becomes. */
  inline(name: string): Listing;
}

export class Core {
  readonly #module: Module = new Module(Uint8Array.from(atob(KERNEL.code), (one) => one.charCodeAt(0)));
  readonly #imports: readonly string[];
  readonly #functions: Functions;
  readonly #around: CoreSurroundings;

  constructor(functions: Functions, around: CoreSurroundings) {
    this.#imports = this.#module.imports.filter(({ kind }) => kind === Kind.Function).map(({ name }) => name);
    this.#functions = functions;
    this.#around = around;
  }

  /** Their encodings. */
  get globals(): Uint8Array[] {
    return this.#module.globals.map(({ bytes }) => bytes);
  }

  /** @param name One that `core/index.ts` exports. */
  numberOf(name: string): number {
    return this.#add(this.#module.exportedFunction(name) as number);
  }

  signatureOf(name: string): Signature {
    return this.#module.functions[this.#module.exportedFunction(name) as number];
  }

  call(name: string): Listing {
    return call(this.numberOf(name));
  }

  #add(index: number): number {
    const signature = this.#module.functions[index];
    return this.#functions.add(`core ${index}`, signature, () => {
      const code = readCode(this.#module, this.#module.bodies[index - this.#imports.length], signature);
      return rewritten(code, (instruction) => this.#replace(instruction, code.body));
    });
  }

  #replace({ op, index, start }: Instruction, body: Uint8Array): Listing | undefined {
    if (op === Op.GlobalGet || op === Op.GlobalSet) return indexed(op, this.#around.firstGlobal + index);
    if (op === Op.Call)
      return index < this.#imports.length ? this.#around.inline(this.#imports[index]) : call(this.#add(index));
    const name =
      op === Op.I32Const && KERNEL.constants[new Reader(body.subarray(start + 1)).number() - Placeholder.First];
    return name ? constant(this.#around.constants[name]) : undefined;
  }
}
