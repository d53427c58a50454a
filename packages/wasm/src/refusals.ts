// The errors for what the collector refuses a guest.

import { showAddress } from "@catalpa/alloc/internal";
import { InvalidReferenceError, StackOverflowError } from "@catalpa/gc";
import { Failure } from "@catalpa/gc/layout";
import { showBytes } from "@catalpa/pages/checks";
import { GuestError } from "./abi.js";
import type { GuestLayout } from "./inspect.js";

export function stackFullMessage(stackBytes: number): string {
  return `The guest's stack of ${showBytes(stackBytes)} is full. Recurse less, or link it with a larger -z stack-size, which costs memory only where it is used.`;
}

export function errorFor({ stackTop, types }: GuestLayout, failure: Failure, detail: number): Error {
  switch (failure) {
    case Failure.StackFull:
      return new StackOverflowError(stackFullMessage(stackTop));
    case Failure.NoSuchType:
      return new GuestError(`The guest asked for type ${detail}, and its types are 1 to ${types.length}.`);
    case Failure.NoSuchObject:
      return new InvalidReferenceError(
        `The object of a weak handle is ${showAddress(detail)}, where there is no object.`,
      );
    default:
      return new InvalidReferenceError(`${detail} is not a weak handle, or has been released.`);
  }
}
