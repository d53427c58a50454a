// A method that is called on a proxy gets the proxy as `this`, which has none of the private fields.

const ORIGINAL = Symbol("original");

interface Marked<T> {
  readonly [ORIGINAL]?: () => T;
}

/** Gives a class a tag of its own. Vue and others wrap only what looks like a plain object, an array or a collection. */
export function keepFromProxies(type: { readonly prototype: object }, name: string): void {
  Object.defineProperty(type.prototype, Symbol.toStringTag, { value: name, configurable: true });
}

/** Lets `unwrap` find an object behind any other proxy. It is a function, since a deep proxy would wrap an object. */
export function markOriginal(object: object): void {
  Object.defineProperty(object, ORIGINAL, { value: () => object, configurable: true });
}

export function unwrap<T extends object>(object: T): T {
  return (object as Marked<T>)[ORIGINAL]?.() ?? object;
}
