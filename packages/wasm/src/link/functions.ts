// The functions of a linked module. The guest's own keep their numbers, so that its names and most of its code stay as they are.
//
//   guest   │ imports, those of `catalpa` among them │ its own functions │
//   linked  │ the other imports │ added functions    │ its own functions │ more added functions │

import { type Bytes, sized, unsigned } from "../binary/bytes.js";
import { type Module, Section } from "../binary/module.js";
import type { Signature } from "../binary/opcodes.js";

interface Added {
  readonly number: number;
  readonly type: number;
  readonly build: (self: number) => Bytes;
}

export class Functions {
  readonly #module: Module;
  readonly #added: Added[] = [];
  readonly #byKey: Map<string, number> = new Map();
  readonly #importCount: number;

  /** @param importCount How many functions the linked module imports. It must be no more than the guest did. */
  constructor(module: Module, importCount: number) {
    this.#module = module;
    this.#importCount = importCount;
  }

  /**
   * The number of the added function with this key, which is added if it is new. So only what is called gets into the module.
   * @param build Makes its body later, and may add more functions.
   */
  add(key: string, signature: Signature, build: (self: number) => Bytes): number {
    if (!this.#byKey.has(key)) {
      const place = this.#importCount + this.#added.length;
      const number = place < this.#module.firstOwn ? place : place + this.#module.bodies.length;
      this.#byKey.set(key, number);
      this.#added.push({ number, type: this.#module.typeOf(signature), build });
    }
    return this.#byKey.get(key) as number;
  }

  /**
   * Writes the added functions and the guest's new bodies into the module. Enough must have been added to use up the numbers of the
   * removed imports.
   */
  finish(ownBodies: readonly Bytes[]): void {
    const all: (readonly [type: number, body: Bytes])[] = [];
    // An array's iterator also visits what is added meanwhile.
    for (const { number, type, build } of this.#added) all[number - this.#importCount] = [type, build(number)];
    ownBodies.forEach((body, i) => {
      all[this.#module.firstOwn + i - this.#importCount] = [this.#module.functionTypes[i], body];
    });
    this.#module.replace(
      Section.Function,
      all.map(([type]) => unsigned(type)),
    );
    this.#module.replace(
      Section.Code,
      all.map(([, body]) => sized(body)),
    );
  }
}
