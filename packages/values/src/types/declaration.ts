import type { Codec } from "../codecs/codec.js";
import type { Runtime } from "../lifetimes/runtime.js";

/** What a `Type` is at run time. It belongs to no heap, and makes a codec for each heap that it is used on. */
export class Declaration {
  readonly #bind: (runtime: Runtime) => Codec;

  constructor(
    readonly name: string,
    bind: (runtime: Runtime) => Codec,
  ) {
    this.#bind = bind;
  }

  static bind(declaration: Declaration, runtime: Runtime): Codec {
    return declaration.#bind(runtime);
  }
}
