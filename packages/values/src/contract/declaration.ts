import { LayoutError } from "@catalpa/alloc";
import type { Codec, Runtime } from "./codec.js";
import { markCopy, show } from "./show.js";
import type { Type } from "./type.js";

/** What a `Type` is at run time. It belongs to no heap, and makes a codec for each heap that it is used on. */
export class Declaration {
  readonly #bind: (runtime: Runtime) => Codec;

  static {
    markCopy(this);
  }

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

export function checkType(type: unknown, what: string): void {
  if (type instanceof Declaration) return;
  throw new LayoutError(`${what} must be a type, such as i32 or record({…}), but is ${show(type)}.`);
}

export function declare<T extends Type>(name: string, bind: (runtime: Runtime) => Codec): T {
  return Object.freeze(new Declaration(name, bind)) as unknown as T;
}

/** A type that is made of others. */
export function compose<T extends Type>(name: string, parts: readonly Type[], bind: (...codecs: Codec[]) => Codec): T {
  for (const part of parts) checkType(part, `The argument of ${name}`);
  return declare(name, (runtime) => bind(...parts.map((part) => runtime.codecFor(part))));
}

/** The same for any number of parts. It is one type wherever it is written with the same ones. */
export function composeAll<T extends Type>(
  name: string,
  parts: readonly Type[],
  create: (runtime: Runtime, codecs: Codec[]) => Codec,
): T {
  for (const part of parts) checkType(part, `An argument of ${name}`);
  return declare(name, (runtime) => {
    const codecs = parts.map((part) => runtime.codecFor(part));
    return codecs[0]?.derive(name, () => create(runtime, codecs), codecs.slice(1)) ?? create(runtime, codecs);
  });
}
