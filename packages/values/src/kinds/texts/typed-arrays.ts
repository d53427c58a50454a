const TYPED_ARRAY: object = Object.getPrototypeOf(Uint8Array.prototype);

function getterOf<T>(name: string | symbol): (this: unknown) => T {
  return Object.getOwnPropertyDescriptor(TYPED_ARRAY, name)?.get as () => T;
}

const tagOf = getterOf<string | undefined>(Symbol.toStringTag);
const bufferOf = getterOf<ArrayBufferLike>("buffer");
const offsetOf = getterOf<number>("byteOffset");
const lengthOf = getterOf<number>("length");

/**
 * If the input is a `Uint8Array`, of any class or realm, the same bytes in one that has no code of the user's: a subclass may
 * override what it likes.
 */
export function bytesOf(input: unknown): Uint8Array | undefined {
  if (tagOf.call(input) !== "Uint8Array") return undefined;
  const length = lengthOf.call(input);
  return length === 0 ? new Uint8Array() : new Uint8Array(bufferOf.call(input), offsetOf.call(input), length);
}
