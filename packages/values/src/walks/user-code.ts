// Whether reading an input runs the user's code, which may change other inputs or make up new ones without end.

interface NodeProcess {
  getBuiltinModule?(name: "node:util"): { types: { isProxy(value: unknown): boolean } };
}

/** Only Node can tell. */
export const isProxy: ((value: unknown) => boolean) | undefined = (
  globalThis as { process?: NodeProcess }
).process?.getBuiltinModule?.("node:util").types.isProxy;

function hasOwnCode(object: object): boolean {
  if (isProxy?.(object)) return true;
  return Reflect.ownKeys(object).some(
    (key) => key === Symbol.iterator || Object.getOwnPropertyDescriptor(object, key)?.get !== undefined,
  );
}

/** As `Array.prototype` is, of any realm. */
function isBuiltIn(prototype: object): boolean {
  const type: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
  if (typeof type !== "function" || type.prototype !== prototype) return false;
  return Function.prototype.toString.call(type).includes("[native code]");
}

/** It looks at every property, so ask only where the answer matters. */
export class UserCodeFinder {
  readonly #byPrototype: Map<object, boolean> = new Map();

  isIn(input: unknown): boolean {
    if (typeof input !== "object" || input === null || ArrayBuffer.isView(input)) return false;
    return hasOwnCode(input) || this.#isInherited(Object.getPrototypeOf(input));
  }

  #isInherited(prototype: object | null): boolean {
    if (prototype === null) return false;
    let answer = this.#byPrototype.get(prototype);
    if (answer === undefined)
      this.#byPrototype.set(prototype, (answer = !isBuiltIn(prototype) && this.isIn(prototype)));
    return answer;
  }
}
